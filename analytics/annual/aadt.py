"""One AADT for each direction and year of a site: the mean day of its clean counts, with a range and a grade.

The mean of the complete days alone would not do. Gaps are not random, so those days can be mostly weekends, or all
in winter.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytics.annual.doubts import Doubt, fault_doubts, service_doubts
from analytics.annual.ledger import Ledger, ledger_of
from analytics.annual.reasons import doubt_sentences, long_gap_sentences, measured_sentence, service_sentences
from analytics.annual.support import days_in_service, what_is_lacking
from analytics.baseline import SiteSummary
from analytics.counts import Lane, SiteCounts, Span
from analytics.filling import CleanCounts
from analytics.numerics import robust

MEASURED_GRADE = "measured"
FILLED_GRADE = "filled"
EXPANDED_GRADE = "expanded"
PROVISIONAL_GRADE = "provisional"
NO_GRADE = "none"

ALL_DAYS = "all-days"
GAPS_FILLED = "gaps-filled"
SEASON_BORROWED = "season-borrowed"

# A year is graded `measured` from this share of its vehicles.
MEASURED_FROM = 0.99
# It is `provisional` if what is undecided could move it by more than this share.
PROVISIONAL_ABOVE = 0.01


@dataclass(frozen=True)
class Aadt:
    """Vehicles a day in one direction; an empty direction is the whole site.

    `low` and `high` bound a 90% interval. With the grade `none` the three are NaN, and `reason` says what is lacking.
    """

    site: str
    direction: str
    year: int
    aadt: float
    low: float
    high: float
    grade: str
    method: str
    # The share of the year's vehicles that were measured and stand.
    measured_share: float
    reason: str
    # How many undecided faults bear on it, and the lanes whose period in service wants confirming.
    open_faults: int = 0
    doubtful_lanes: tuple[Lane, ...] = ()

    @classmethod
    def lacking(cls, site: str, direction: str, year: int, measured_share: float, reason: str) -> "Aadt":
        """Return the row for a year that has no figure."""
        return cls(site, direction, year, math.nan, math.nan, math.nan, NO_GRADE, "", measured_share, reason)


def aadt_figures(
    cleaned: CleanCounts, open_faults: Sequence[Span] = (), lenders: Sequence[SiteSummary] = ()
) -> list[Aadt]:
    """Return, for each year with counts, the whole site's figure and then each direction's.

    `open_faults` are suspected faults that nobody has decided. Their counts stay in the figure, and the range covers
    it with them set aside too. `lenders` are those that the counts were cleaned with.
    """
    counts = cleaned.counts
    ledger = ledger_of(cleaned)
    lane_days = ledger.seasons.lane_days
    lacking = {
        year: what_is_lacking(ledger.seasons, year)
        for year, days in lane_days.years.items()
        if ledger.has_counts[days].any()
    }
    doubts = [] if all(lacking.values()) else fault_doubts(cleaned, open_faults, lenders) + service_doubts(cleaned)
    figures = []
    for year, reason in lacking.items():
        exists = lane_days.in_service[lane_days.years[year]] | (ledger.totals[lane_days.years[year]] > 0)
        directions = [
            direction for direction in counts.directions if direction and exists[:, counts.columns(direction)].any()
        ]
        if reason:
            figures += [_no_figure(counts, ledger, direction, year, reason) for direction in ("", *directions)]
            continue
        of_the_year = [doubt for doubt in doubts if doubt.year == year]
        whole_site, *parts = (_figure(counts, ledger, direction, year, of_the_year) for direction in ("", *directions))
        if parts:
            # Rounded by itself, the site could be one more or less than its directions.
            total = sum(part.aadt for part in parts)
            whole_site = replace(
                whole_site, aadt=total, low=min(whole_site.low, total), high=max(whole_site.high, total)
            )
        figures += [whole_site, *parts]
    return figures


def _no_figure(counts: SiteCounts, ledger: Ledger, direction: str, year: int, reason: str) -> Aadt:
    """With no total of vehicles, the share measured is that of the year's time."""
    lane_days = ledger.seasons.lane_days
    share = float(lane_days.counted_share[lane_days.years[year], counts.columns(direction)].mean())
    return Aadt.lacking(counts.site, direction, year, share, reason)


def _figure(counts: SiteCounts, ledger: Ledger, direction: str, year: int, doubts: Sequence[Doubt]) -> Aadt:
    lane_days = ledger.seasons.lane_days
    days = lane_days.years[year]
    columns = counts.columns(direction)
    length = days_in_service(lane_days, year)
    vehicles = float(ledger.totals[days, columns].sum())
    measured_share = float(ledger.measured[days, columns].sum()) / vehicles if vehicles else 1.0
    margin = robust.NINETY_PERCENT_WIDTH * ledger.standard_error(days, columns)

    doubts = [doubt for doubt in doubts if doubt.change[columns].any()]
    changes = np.array([doubt.change[columns].sum() for doubt in doubts])
    errors = np.array([doubt.error[columns].sum() for doubt in doubts])
    fall = changes[changes < 0].sum()
    rise = changes[changes > 0].sum()
    lowest = vehicles + fall - math.hypot(margin, *errors[changes < 0])
    highest = vehicles + rise + math.hypot(margin, *errors[changes > 0])
    if not fall:
        lowest = max(lowest, measured_share * vehicles)

    if max(rise, -fall) > PROVISIONAL_ABOVE * vehicles:
        grade = PROVISIONAL_GRADE
    else:
        grade = MEASURED_GRADE if measured_share >= MEASURED_FROM else FILLED_GRADE
    is_borrowed = (ledger.long_gaps * ~ledger.seasons.unsupported)[days, columns].any()
    method = SEASON_BORROWED if is_borrowed else ALL_DAYS if math.isclose(measured_share, 1) else GAPS_FILLED
    sentences = [
        measured_sentence(measured_share, ledger.set_aside[days, columns].any(axis=1).sum()),
        *long_gap_sentences(ledger, days, columns),
        *service_sentences(lane_days, days, columns),
        *(doubt_sentences(doubts, changes / length) if grade == PROVISIONAL_GRADE else ()),
    ]
    return Aadt(
        counts.site,
        direction,
        year,
        rounded_aadt(vehicles / length),
        rounded_aadt(max(lowest, 0) / length),
        rounded_aadt(highest / length),
        grade,
        method,
        measured_share,
        " ".join(sentences),
        open_faults=sum(doubt.lane is None for doubt in doubts),
        doubtful_lanes=tuple(doubt.lane for doubt in doubts if doubt.lane),
    )


def rounded_aadt(vehicles: float) -> float:
    """To whole vehicles, but for a path so quiet that half a vehicle is over 1% of it."""
    return float(round(vehicles, 1 if vehicles < 0.5 / PROVISIONAL_ABOVE else 0))
