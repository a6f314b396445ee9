"""What traffic is expected, and how far it usually strays.

Each lane's expected count, speed and spread, the days of lasting changes and which of them are the season, daily
totals, and the sites that move together.
"""

from analytics.baseline.daily_totals import (
    NEARLY_WHOLE,
    DailySeries,
    completed_days,
    daily_series,
    series_parts,
    weekday_medians,
)
from analytics.baseline.expected import COUNTING_NOISE, baseline_of, expected_counts, root, typical_counts, unroot
from analytics.baseline.heavy_shares import (
    UNLIKE_ODDS,
    HeavyShare,
    are_unlike,
    daily_shares,
    heavy_vehicles,
    log_odds,
    usual_share,
    working_days,
)
from analytics.baseline.lane_days import LaneDays, lane_days_of, never_counted, reads_zero
from analytics.baseline.measures import Pace, crowding_scores, expected_measure, pace_of, slowness_scores
from analytics.baseline.network import MOST_NEIGHBOURS, Network, SiteSummary, changes_around, summarise_site
from analytics.baseline.regimes import SMALLEST_STEP, moved_share
from analytics.baseline.seasons import SeasonalTraffic, Step
from analytics.baseline.spreads import time_of_week_spread, tolerant_spread
from analytics.baseline.standard_scores import (
    Departures,
    departures,
    expected_band,
    one_lane_distances,
)

__all__ = [
    "COUNTING_NOISE",
    "MOST_NEIGHBOURS",
    "NEARLY_WHOLE",
    "SMALLEST_STEP",
    "UNLIKE_ODDS",
    "DailySeries",
    "Departures",
    "HeavyShare",
    "LaneDays",
    "Network",
    "Pace",
    "SeasonalTraffic",
    "SiteSummary",
    "Step",
    "are_unlike",
    "baseline_of",
    "changes_around",
    "completed_days",
    "crowding_scores",
    "daily_series",
    "daily_shares",
    "departures",
    "expected_band",
    "expected_counts",
    "expected_measure",
    "heavy_vehicles",
    "lane_days_of",
    "log_odds",
    "moved_share",
    "never_counted",
    "one_lane_distances",
    "pace_of",
    "reads_zero",
    "root",
    "series_parts",
    "slowness_scores",
    "summarise_site",
    "time_of_week_spread",
    "tolerant_spread",
    "typical_counts",
    "unroot",
    "usual_share",
    "weekday_medians",
    "working_days",
]
