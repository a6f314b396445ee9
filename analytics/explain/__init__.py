"""Why an event is listed: its evidence, and the cause that this suggests.

- `explanation`: makes the event for a span. Start here.
- `comparison`, `diagnosis` and `lane_facts`: lanes against their usual traffic, the pattern that this shows, and
  the facts that record it.
- `speeds`: what the speed did, which tells a queue from an undercount.
- `holidays`, `recurrence`, `other_sites` and `logbook`: what the calendar, nearby days, other sites and the user's
  log add.
- `briefing`: the evidence as a headline and short points.
- `causes`: the causes that can be suggested or picked.
"""

from analytics.explain.briefing import evidence_points, headline
from analytics.explain.causes import CAUSES, SUGGESTIONS, cause_label
from analytics.explain.comparison import Comparison, comparisons, pattern_of
from analytics.explain.diagnosis import diagnose
from analytics.explain.explanation import explained
from analytics.explain.holidays import calendar_holidays, holiday_break, holidays_of
from analytics.explain.lane_facts import LaneComparison, percent_text
from analytics.explain.logbook import LogEntry, entries_at, marks_between, matches_text
from analytics.explain.other_sites import sites_that_saw, with_network_evidence
from analytics.explain.recurrence import is_similar, link_series
from analytics.explain.speeds import SpeedComparison

__all__ = [
    "CAUSES",
    "SUGGESTIONS",
    "Comparison",
    "LaneComparison",
    "LogEntry",
    "SpeedComparison",
    "calendar_holidays",
    "cause_label",
    "comparisons",
    "diagnose",
    "entries_at",
    "evidence_points",
    "explained",
    "headline",
    "holiday_break",
    "holidays_of",
    "is_similar",
    "link_series",
    "marks_between",
    "matches_text",
    "pattern_of",
    "percent_text",
    "sites_that_saw",
    "with_network_evidence",
]
