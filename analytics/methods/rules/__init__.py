"""The method `rules`: checks for the ways in which counters fail.

`lanes` checks single lanes, `site` the clock and the directions, and `tmas` whole days and months. `dropouts` and
`catch_ups` check the `lane_sets` that fail together, and `copied_days` finds gaps that were filled by copying.
`closures` tells a closed road from a dropout, and `week_fit` does the fitting for `site`. `measures` checks speed,
occupancy, density and classes. `scoring` makes their events, and `method` runs them all.
"""

from analytics.methods.rules.measures import with_network_shares
from analytics.methods.rules.method import LIMITS, RULES, rule_events
from analytics.methods.rules.scoring import is_advisory
from analytics.methods.rules.tmas import coverage_remarks

__all__ = ["LIMITS", "RULES", "coverage_remarks", "is_advisory", "rule_events", "with_network_shares"]
