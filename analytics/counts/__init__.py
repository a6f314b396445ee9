"""The model of what was measured.

A site and its identity, its lanes and their periods in service, its series of counts or travel times, the measures
that counts may carry, spans of lanes and time, the calendar, and resampling.
"""

from analytics.counts.calendar import YEAR_END, Calendar, clock_changes
from analytics.counts.classes import (
    CYCLE_WORDS,
    MOTOR,
    MOTOR_WORDS,
    PEDESTRIAN_WORDS,
    class_label,
    counted_classes,
    fhwa_number,
    is_heavy,
    is_light,
    mode_of,
)
from analytics.counts.clock import repeated, skipped
from analytics.counts.coverage import Coverage
from analytics.counts.durations import DAY, HOUR, MINUTE
from analytics.counts.lanes import Lane, in_order, lanes_text, natural_key
from analytics.counts.measures import (
    CLASS_PREFIX,
    CLASSES,
    COUNTED_PREFIXES,
    DENSITY,
    FLOW_MEASURES,
    KM_A_MILE,
    MEASURE_GROUPS,
    OCCUPANCY,
    SPEED,
    SPEED_BIN_PREFIX,
    measure_group,
    measure_groups,
    measures_among,
)
from analytics.counts.positions import EARTH_RADIUS_KM, StrayPosition, stray_positions
from analytics.counts.resampling import hourly_sums, resample, sum_whole_intervals
from analytics.counts.series import COUNTS, ROW_KEY, TRAVEL, SiteSeries, tidy_rows
from analytics.counts.service import ALWAYS, ServicePeriod, between_surveys
from analytics.counts.service_text import parse_periods, periods_text
from analytics.counts.short_counts import FEWEST_PERMANENT_DAYS, Outline, ShortCount, is_brief, outline_of, stated_kinds
from analytics.counts.site import AXLE_OF_GROUP, COUNTED, DETAILS, RESTRICTIONS, Site
from analytics.counts.site_counts import SiteCounts, as_counts
from analytics.counts.spans import Period, Span, SpanIndex, hull, subtract, year_period
from analytics.counts.travel_times import Segment, TravelTimes, as_travel_times
from analytics.counts.weeks import Weeks, by_week

__all__ = [
    "ALWAYS",
    "AXLE_OF_GROUP",
    "CLASSES",
    "CLASS_PREFIX",
    "COUNTED",
    "COUNTED_PREFIXES",
    "COUNTS",
    "CYCLE_WORDS",
    "DAY",
    "DENSITY",
    "DETAILS",
    "EARTH_RADIUS_KM",
    "FEWEST_PERMANENT_DAYS",
    "FLOW_MEASURES",
    "HOUR",
    "KM_A_MILE",
    "MEASURE_GROUPS",
    "MINUTE",
    "MOTOR",
    "MOTOR_WORDS",
    "OCCUPANCY",
    "PEDESTRIAN_WORDS",
    "RESTRICTIONS",
    "ROW_KEY",
    "SPEED",
    "SPEED_BIN_PREFIX",
    "TRAVEL",
    "YEAR_END",
    "Calendar",
    "Coverage",
    "Lane",
    "Outline",
    "Period",
    "Segment",
    "ServicePeriod",
    "ShortCount",
    "Site",
    "SiteCounts",
    "SiteSeries",
    "Span",
    "SpanIndex",
    "StrayPosition",
    "TravelTimes",
    "Weeks",
    "as_counts",
    "as_travel_times",
    "between_surveys",
    "by_week",
    "class_label",
    "clock_changes",
    "counted_classes",
    "fhwa_number",
    "hourly_sums",
    "hull",
    "in_order",
    "is_brief",
    "is_heavy",
    "is_light",
    "lanes_text",
    "measure_group",
    "measure_groups",
    "measures_among",
    "mode_of",
    "natural_key",
    "outline_of",
    "parse_periods",
    "periods_text",
    "repeated",
    "resample",
    "skipped",
    "stated_kinds",
    "stray_positions",
    "subtract",
    "sum_whole_intervals",
    "tidy_rows",
    "year_period",
]
