"""The method `rules`: runs every rule on a site."""

from dataclasses import replace

from analytics.baseline import typical_counts
from analytics.counts import SiteCounts
from analytics.explain import Comparison, comparisons, diagnose, link_series, pattern_of
from analytics.flagging import Event, scores_of_events
from analytics.method import Findings, Method, SiteContext
from analytics.methods.rules import lanes, site, tmas
from analytics.methods.rules.catch_ups import catch_ups
from analytics.methods.rules.copied_days import copied_days
from analytics.methods.rules.dropouts import dropouts
from analytics.methods.rules.measures import measure_events
from analytics.methods.rules.scoring import ADVISORY_SCORE
from analytics.settings import Settings

# The settings that the rules read.
LIMITS = ("zero_hours", "repeats", "capacity", "shift_hours", "split", "month_change")
_RULES = (
    lanes.zero_runs,
    lanes.stuck_values,
    lanes.over_capacity,
    lanes.copied_lanes,
    catch_ups,
    copied_days,
    site.clock_shifts,
    site.swapped_directions,
    tmas.directional_splits,
    tmas.month_changes,
)
# The faults that account for the zeros in their spans.
_WITH_ZEROS = ("zero_run", "dead_lane", "catch_up", "copied_days")
# The faults that say why the counts in their spans are wrong, and the faults that they would otherwise be listed as.
_EXPLAINING = ("catch_up", "copied_days")
_SYMPTOMS = ("zero_run", "stuck", "over_capacity", "copied_lane", "catch_up")
# A symptom may start a little early, with zeros that were true. This share of its time must be in the fault.
_MOSTLY = 0.8
# When a lane is closed, its direction keeps more than this share of its traffic, in the other lanes.
_KEPT_IN_A_CLOSURE = 0.8


def rule_events(counts: SiteCounts, settings: Settings) -> list[Event]:
    """Return the faults and advisories of all the rules. Those about the counts have their lane pattern."""
    events = [event for rule in _RULES for event in rule(counts, settings)]
    events += dropouts(counts, settings, [event for event in events if event.kind in _WITH_ZEROS])
    explaining = [event for event in events if event.kind in _EXPLAINING]
    events = [event for event in events if not any(_is_symptom(counts, event, fault) for fault in explaining)]
    events += measure_events(counts, events)
    return [event if event.measure else _compared_with_typical(counts, event) for event in events]


def _is_symptom(counts: SiteCounts, event: Event, fault: Event) -> bool:
    if event.kind not in _SYMPTOMS or event.kind == fault.kind:
        return False
    mostly_inside = event.span.shared_time(fault.span) >= _MOSTLY * event.span.duration
    return mostly_inside and set(counts.columns_of(event.span)) <= set(counts.columns_of(fault.span))


def _compared_with_typical(counts: SiteCounts, event: Event) -> Event:
    by_direction = comparisons(counts, event.span, typical_counts(counts))
    event = replace(event, pattern=pattern_of(counts, by_direction), site_directions=len(counts.directions))
    return _as_closure_if_traffic_moved(event, by_direction[0]) if event.kind == "zero_run" else event


def _as_closure_if_traffic_moved(zero_run: Event, comparison: Comparison) -> Event:
    """A lane that reads zero while the lanes beside it fill up was closed, not broken."""
    diagnosis = diagnose(comparison, zero_run.span.duration)
    other_lanes = diagnosis.fact.other_lanes
    looks_closed = diagnosis.cause in ("lane_blocked", "planned_works") and comparison.ratio > _KEPT_IN_A_CLOSURE
    if other_lanes is None or not looks_closed:
        return zero_run
    return replace(zero_run.with_facts(other_lanes), cause=diagnosis.cause, suggestion="The lane may have been closed.")


def _run(counts: SiteCounts, settings: Settings, _: SiteContext) -> Findings:
    events = link_series(rule_events(counts, settings))
    scores = scores_of_events(counts, events, ADVISORY_SCORE)
    return Findings(scores, events, tuple(tmas.coverage_remarks(counts)))


RULES = Method(
    name="rules",
    title="Counter checks",
    description=(
        "Looks for runs of zeros, short dropouts, counts that come late, stuck values, counts above capacity, dead or "
        "copied lanes, copied days, a shifted clock, swapped directions, and the TMAS checks on the directional split "
        "and on the same month a year before. Where a site has speed, occupancy, density or classes, it checks "
        "those too."
    ),
    needs="any counts",
    threshold="",
    settings=LIMITS,
    find=_run,
    unit="score",
)
