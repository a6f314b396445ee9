"""Runs the checks of measures on a site."""

from collections.abc import Sequence

from analytics.counts import FLOW_MEASURES, SiteCounts, counted_classes
from analytics.flagging import Event
from analytics.methods.rules.measures import (
    class_stops,
    class_sums,
    heavy_shares,
    lengths,
    occupancy,
    speed_levels,
    speeds,
)
from analytics.methods.rules.measures.events import lane_events
from analytics.methods.rules.measures.readings import THE_COUNTS, lane_readings

# Each check sees only what those before it left, so the ones that say most exactly what is wrong come first.
_CHECKS = (
    occupancy.occupied_without_vehicles,
    occupancy.vehicles_without_occupancy,
    class_stops.stopped_classes,
    class_sums.classes_not_summing,
    heavy_shares.heavy_share_faults,
    speeds.impossible_speeds,
    speeds.stuck_speeds,
    speed_levels.speed_steps,
    speed_levels.speeds_far_from_other_lanes,
    lengths.impossible_lengths,
)
# Where a count rule found one of these, the lane's measures say nothing more.
_LANE_FAULTS = ("zero_run", "dropout", "catch_up", "dead_lane", "stuck", "copied_lane", "copied_days", "over_capacity")


def measure_events(counts: SiteCounts, count_faults: Sequence[Event]) -> list[Event]:
    """Return the faults that a site's measures show, apart from those that the count rules have found."""
    measures = [name for name in counts.measures if name in FLOW_MEASURES]
    measures += counted_classes(counts.measures)
    if not measures:
        return []
    lanes = lane_readings(counts, measures)
    for event in count_faults:
        if event.kind in _LANE_FAULTS:
            for column in counts.columns_of(event.span):
                lanes[column].set_aside(counts.between(event.span.start, event.span.end), THE_COUNTS)

    for check in _CHECKS:
        # Every lane is judged before any is changed, so that their order does not matter.
        found = [list(check(lane, [other for other in lanes if other is not lane])) for lane in lanes]
        for lane, faults in zip(lanes, found, strict=True):
            for fault in faults:
                lane.add(fault)
    return [event for lane in lanes for event in lane_events(lane)]
