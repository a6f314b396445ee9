"""The sentences that sum up a site in the report."""

from analytics.counts import SiteCounts
from analytics.filling import BY_SOURCE, CONDITIONAL, MEASURED, OTHER_LANES, TYPED, UNKNOWN
from analytics.wording import counted, duration_text, listed
from components.charts.timelines import Period
from data.runner import SiteStatistics

_SOURCE_WORDS = {
    CONDITIONAL: "estimated by Lanewatch",
    BY_SOURCE: "estimated by the agency that supplied them",
    TYPED: "typed by a reviewer",
    OTHER_LANES: "taken from the other lanes, as their own has no usable count",
    UNKNOWN: "left empty, with nothing to estimate them from",
}
# Beyond this many lanes, the rest are given as a number.
_MOST_LANES_NAMED = 12


def coverage_sentence(counts: SiteCounts, period: Period) -> str:
    start, end = period
    coverage = counts.coverage()[start:end]
    present = coverage.mean() if len(coverage) else 0
    lanes = listed((lane.label for lane in counts.lanes), _MOST_LANES_NAMED)
    return f"{lanes}; counted every {duration_text(counts.interval)}, with {present:.1%} of the counts present."


def estimates_sentence(statistics: SiteStatistics) -> str:
    total = sum(statistics.sources.values())
    parts = [
        f"{number:,} {_SOURCE_WORDS[source]}"
        for source, number in statistics.sources.items()
        if number and source != MEASURED
    ]
    if not parts:
        return f"All {total:,} counts were measured; none was estimated."
    verb = "was" if statistics.replaced == 1 else "were"
    return (
        f"Of the site's {total:,} counts, {statistics.sources[MEASURED]:,} stand as measured, with {listed(parts)}. "
        f"{counted(statistics.replaced, 'measured count')} decided faulty {verb} replaced."
    )
