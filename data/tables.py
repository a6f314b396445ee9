"""Results as tables with the documented columns."""

import math
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from analytics.annual import Aadt, AnnualStatistics
from analytics.annual.short import Factor, Groups
from analytics.counts import DETAILS, MINUTE, SiteSeries, Span
from analytics.explain import LogEntry, matches_text
from analytics.flagging import Event, Scores, chronological
from analytics.method import Findings
from analytics.review import Decision
from data.runner import SiteStatistics
from data.workspace import SignedFigure, SignOff, StoredSite
from data.writers import EXPORT_COLUMNS, in_time_order, measure_columns
from data.writers import export_table as export_table

SPAN_COLUMNS = ["site", "direction", "lanes", "start", "end"]
COUNT_COLUMNS = ["site", "direction", "lane", "time", "count", "estimated", "unit"]
FILL_COLUMNS = [name for name in EXPORT_COLUMNS if name != "measured"]
# The annual statistics that are printed, and the decimals that each is rounded to.
_STATISTIC_DECIMALS = {
    "aadt_simple": 2,
    "aadt_aashto": 2,
    "aadt_fhwa": 2,
    "hour30": 2,
    "k30": 5,
    "d30": 5,
    "complete_days": 0,
    "estimated_share": 5,
}
AADT_COLUMNS = ["site", "direction", "year", "aadt", "low", "high", "grade", "method", "measured_share", "reason"]
SIGNED_COLUMNS = ["signed_aadt", "signed_by", "signed_at", "signed_change"]
SIGNOFF_COLUMNS = ["site", "direction", "year", "aadt", "low", "high", "grade", "signed_by", "signed_at", "version"]
FACTOR_COLUMNS = ["group", "year", "kind", "period", "factor", "counters", "precision"]
MEMBER_COLUMNS = ["site", "factor_group", "suggested"]
SCORE_COLUMNS = ["site", "direction", "time", "score", "flag", "lane"]
EVENT_COLUMNS = [
    *SPAN_COLUMNS,
    "method",
    "kind",
    "score",
    "reason",
    "cause",
    "series",
    "matches",
    "size",
    "aadt_change",
    "segments",
    "measure",
    "group",
]
DECISION_COLUMNS = [*SPAN_COLUMNS, "verdict", "cause", "note", "reviewer", "decided_at", "value", "measure"]


def counts_table(counts: SiteSeries, measures: Sequence[str] | None = None, counted: str = "") -> pd.DataFrame:
    """Return a row for each measured count or travel time.

    It has a further column for each of `measures`, by default the site's own. `counted` is as in `Site.counted`.
    """
    rows = in_time_order(counts.rows).assign(site=counts.site, unit=counted or counts.unit)
    return rows[COUNT_COLUMNS].join(measure_columns(rows, measures))


def fixes_table(corridor: str, fixes: pd.DataFrame) -> pd.DataFrame:
    return fixes.assign(corridor=corridor).round({"along": 0, "speed": 2})


def aadt_table(figures: Mapping[str, Iterable[Aadt]]) -> pd.DataFrame:
    """Return a row for each site, direction and year, from what `Cleaner.aadt` gives."""
    rows = [[getattr(figure, column) for column in AADT_COLUMNS] for site in figures.values() for figure in site]
    return pd.DataFrame(rows, columns=AADT_COLUMNS).round({"measured_share": 5})


def signoffs_table(record: Iterable[SignOff]) -> pd.DataFrame:
    """Return a row for each signed figure, with a column for each input's hash. A withdrawal has no figure."""
    withdrawn = SignedFigure("", math.nan, math.nan, math.nan, "withdrawn")
    rows = [
        {
            **each._asdict(),
            **figure._asdict(),
            **{f"sha256_{what}": digest for what, digest in each.inputs.items()},
        }
        for each in record
        for figure in each.figures or [withdrawn]
    ]
    hashes = dict.fromkeys(name for row in rows for name in row if name.startswith("sha256_"))
    return pd.DataFrame(rows, columns=[*SIGNOFF_COLUMNS, *hashes])


def factors_table(factors: Iterable[Factor]) -> pd.DataFrame:
    table = pd.DataFrame(factors, columns=FACTOR_COLUMNS)
    return table.astype({"year": "Int64", "counters": "Int64", "precision": float}).round({"factor": 5, "precision": 4})


def members_table(groups: Groups) -> pd.DataFrame:
    rows = [(site, group, groups.suggested[site]) for site, group in groups.of_site.items()]
    return pd.DataFrame(rows, columns=MEMBER_COLUMNS)


def statistics_table(sites: Iterable[SiteStatistics]) -> pd.DataFrame:
    """Return two rows for each site, direction and year: from measured counts alone, and from filled counts."""
    rows = []
    for site in sites:
        rows += [_statistics_row(site.site, "measured", annual) for annual in site.measured]
        rows += [_statistics_row(site.site, "filled", annual) for annual in site.filled]
    table = pd.DataFrame(rows, columns=["site", "direction", "year", "basis", *_STATISTIC_DECIMALS, "remarks"])
    return table.round(_STATISTIC_DECIMALS)


def _statistics_row(site: str, basis: str, annual: AnnualStatistics) -> tuple:
    figures = [getattr(annual, name) for name in _STATISTIC_DECIMALS]
    return site, annual.direction, annual.year, basis, *figures, " ".join(annual.remarks)


def scores_table(site: str, findings: Findings) -> pd.DataFrame:
    """Return a row for each direction and time that has a score."""
    if not findings.scores:
        return pd.DataFrame(columns=SCORE_COLUMNS)
    return pd.concat([_direction_scores(site, scores) for scores in findings.scores], ignore_index=True)


def _direction_scores(site: str, scores: Scores) -> pd.DataFrame:
    columns = {
        "site": site,
        "direction": scores.direction,
        "time": scores.score.index,
        "score": scores.score.round(4),
        "flag": scores.flag,
        "lane": scores.lane,
    }
    return pd.DataFrame(columns).dropna(subset="score")


def _span_cells(span: Span) -> tuple:
    return span.site, span.direction, " ".join(span.lanes), span.start, span.end


def events_table(events: Iterable[Event], marks: Mapping[str, Sequence[LogEntry]] | None = None) -> pd.DataFrame:
    """Return the events in chronological order. `marks` has each site's holidays and log entries to match them with."""
    marks = marks or {}
    rows = [
        (
            *_span_cells(event.span),
            " ".join(event.methods),
            event.kind,
            round(event.score, 2),
            event.reason,
            event.cause,
            event.series,
            matches_text(marks.get(event.span.site, ()), event.span),
            event.size,
            event.impact,
            "; ".join(event.segments),
            event.measure,
            event.group,
        )
        for event in sorted(events, key=chronological)
    ]
    return pd.DataFrame(rows, columns=EVENT_COLUMNS)


def decisions_table(decisions: Iterable[Decision]) -> pd.DataFrame:
    rows = [
        (
            *_span_cells(decision.span),
            decision.verdict,
            decision.cause,
            decision.note,
            decision.reviewer,
            decision.decided_at,
            decision.value,
            decision.measure,
        )
        for decision in decisions
    ]
    return pd.DataFrame(rows, columns=DECISION_COLUMNS)


def sites_table(sites: Iterable[StoredSite]) -> pd.DataFrame:
    rows = [
        (
            site.name,
            site.start,
            site.end,
            site.interval // MINUTE,
            len(site.lanes),
            round(site.summary["coverage"], 4),
            *map(site.details.get, DETAILS),
        )
        for site in sites
    ]
    return pd.DataFrame(rows, columns=["site", "start", "end", "minutes", "series", "coverage", *DETAILS])


def logbook_table(entries: Iterable[LogEntry]) -> pd.DataFrame:
    rows = [(entry.start, entry.end, entry.site, entry.text) for entry in entries]
    return pd.DataFrame(rows, columns=["start", "end", "site", "text"])
