"""Results as tables with the documented columns."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from analytics.counts import SiteCounts
from analytics.decisions import Decision
from analytics.events import Event, chronological
from analytics.logbook import LogEntry, matches_text
from analytics.method import Findings
from analytics.spans import Span

SPAN_COLUMNS = ["site", "direction", "lanes", "start", "end"]
COUNT_COLUMNS = ["site", "direction", "lane", "time", "count", "estimated"]
SCORE_COLUMNS = ["site", "direction", "time", "score", "flag", "lane"]
EVENT_COLUMNS = [*SPAN_COLUMNS, "method", "kind", "score", "reason", "cause", "series", "matches", "size"]
DECISION_COLUMNS = [*SPAN_COLUMNS, "verdict", "cause", "note", "reviewer", "decided_at"]


def in_time_order(rows: pd.DataFrame) -> pd.DataFrame:
    """The second pass through the autumn hour follows the whole of the first."""
    if not rows.fold.any():
        return rows
    return rows.assign(hour=rows.time.dt.floor("h")).sort_values(["hour", "fold"], kind="stable")


def counts_table(counts: SiteCounts) -> pd.DataFrame:
    return in_time_order(counts.rows).assign(site=counts.site)[COUNT_COLUMNS]


def scores_table(site: str, findings: Findings) -> pd.DataFrame:
    parts = [
        pd.DataFrame(
            {
                "site": site,
                "direction": side.direction,
                "time": side.score.index,
                "score": side.score.round(4),
                "flag": side.flag,
                "lane": side.lane,
            }
        ).dropna(subset="score")
        for side in findings.scores
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=SCORE_COLUMNS)


def _span_cells(span: Span) -> tuple:
    return span.site, span.direction, " ".join(span.lanes), span.start, span.end


def events_table(events: Iterable[Event], marks: Mapping[str, Sequence[LogEntry]] | None = None) -> pd.DataFrame:
    rows = [
        (
            *_span_cells(event.span),
            " ".join(event.methods),
            event.kind,
            round(event.score, 2),
            event.reason,
            event.cause,
            event.series,
            matches_text((marks or {}).get(event.span.site, ()), event.span),
            event.size,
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
        )
        for decision in decisions
    ]
    return pd.DataFrame(rows, columns=DECISION_COLUMNS)
