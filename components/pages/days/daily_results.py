"""The daily totals in view, and what a daily method makes of them."""

from analytics.baseline import DailySeries, daily_series
from analytics.cache import CACHE
from analytics.methods.daily import DailyResult, detect
from components.shared.address import View


def chosen_series(view: View, method: str) -> DailySeries:
    """Return the totals of the chosen lane, direction or site, according to the method's `level` setting."""
    study = view.study
    name = view.site.name
    level = study.settings(method).level
    key = study.sites.key(("daily series", level), name)
    candidates = CACHE.get(key, lambda: daily_series(study.counts(name), level, study.calendar(name)))
    in_direction = [series for series in candidates if series.direction == view.direction]
    in_lane = [series for series in in_direction if series.lane == view.query.get("lane")]
    return (in_lane or in_direction or candidates)[0]


def daily_result(view: View, method: str, series: DailySeries) -> DailyResult:
    runner = view.study.runner
    settings = view.study.settings(method)

    def run() -> DailyResult:
        return detect(method, series, settings, runner.site_context(series.site, method, settings))

    return CACHE.get(runner.key(("daily model", series.label), series.site, method, settings), run)
