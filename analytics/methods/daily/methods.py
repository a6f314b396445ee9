"""The daily methods as the registry lists them, and running one on a series or on a whole site."""

from functools import partial

import numpy as np
import pandas as pd

from analytics.baseline import NEARLY_WHOLE, DailySeries, daily_series
from analytics.counts import SiteCounts
from analytics.errors import CannotRun
from analytics.flagging import Event, Scores, chronological
from analytics.method import Findings, Method, SiteContext
from analytics.methods.daily.arima import arima
from analytics.methods.daily.autocorrelation import DELETION_CUTOFF, INFLUENCE_CUTOFF, acf_deletion, influence
from analytics.methods.daily.autoregressions import AUTOREGRESSION_CUTOFF
from analytics.methods.daily.events import as_event
from analytics.methods.daily.ewma import EWMA_CUTOFF, ewma
from analytics.methods.daily.kalman import KALMAN_CUTOFF, kalman
from analytics.methods.daily.refits import add_in, leave_k_out
from analytics.methods.daily.residuals import RESIDUAL_CUTOFF, arima_residual
from analytics.methods.daily.result import DailyResult, Detector
from analytics.methods.daily.setar import setar
from analytics.methods.daily.tsay import CRITICAL
from analytics.methods.daily.var import var
from analytics.progress import stepwise
from analytics.settings import Settings
from analytics.wording import counted

# Four weeks: weekly differencing uses up one, and the rest give three errors for each weekday.
FEWEST_DAYS = 28

DETECTORS: dict[str, Detector] = {
    "arima": arima,
    "arima-residual": arima_residual,
    "ewma": ewma,
    "influence": influence,
    "acf-deletion": acf_deletion,
    "leave-k-out": leave_k_out,
    "add-in": add_in,
    "kalman": kalman,
    "setar": setar,
    "var": var,
}


def detect(name: str, series: DailySeries, settings: Settings, site_context: SiteContext) -> DailyResult:
    """Run the method `name` on one series. Raise CannotRun if the series is too short, constant or cannot be fitted."""
    totals = series.without_holidays
    known = totals[~np.isnan(totals)]
    if len(known) < FEWEST_DAYS:
        raise CannotRun(
            f"It has {counted(len(known), 'day')} at least {NEARLY_WHOLE:.0%} counted, and {FEWEST_DAYS} are needed."
        )
    if not np.ptp(known):
        raise CannotRun(f"The total is {known[0]:,.0f} on every day.")
    try:
        return DETECTORS[name](series, settings, site_context)
    except np.linalg.LinAlgError:
        raise CannotRun("The model cannot be fitted to these totals.") from None


def _run(name: str, counts: SiteCounts, settings: Settings, site_context: SiteContext) -> Findings:
    """Run the method `name` on each of a site's series. One that it cannot run on gets a remark."""
    scores = []
    events: list[Event] = []
    remarks = []
    for series in stepwise(daily_series(counts, settings.level, site_context.calendar)):
        prefix = f"{series.label}: " if series.direction or series.lane else ""
        try:
            result = detect(name, series, settings, site_context)
        except CannotRun as reason:
            remarks.append(prefix + str(reason))
            continue
        remarks += [prefix + remark for remark in result.remarks]
        if missing_days := int(np.isnan(series.totals).sum()):
            missing = counted(missing_days, "day")
            remarks.append(f"{prefix}{missing} treated as missing, and {series.completed.sum():,} completed first.")
        by_day = pd.Series(result.scores, series.days)
        scores.append(Scores(series.direction, by_day, by_day >= result.cutoff, result.cutoff, series.lane))
        events += [as_event(counts, series, result, day_event, name, site_context) for day_event in result.events]
    if not scores:
        raise CannotRun(" ".join(remarks))
    return Findings(tuple(scores), tuple(sorted(events, key=chronological)), tuple(remarks))


def _method(
    name: str,
    title: str,
    description: str,
    threshold: float,
    extra_settings: tuple[str, ...] = (),
    slow: bool = False,
    uses_network: bool = False,
) -> Method:
    needs = "four weeks of nearly whole days"
    if uses_network:
        needs += ", and another direction or site"
    return Method(
        name=name,
        title=title,
        description=description,
        needs=needs,
        threshold=f"{threshold:g}",
        settings=("threshold", "level", *extra_settings),
        find=partial(_run, name),
        unit="score",
        uses_network=uses_network,
        slow=slow,
    )


DAILY_METHODS = (
    _method(
        "arima",
        "Days: typed events",
        "Tells one odd day from a lasting step and five other kinds, each with its size (ARIMA with Tsay's search).",
        CRITICAL,
        extra_settings=("order",),
    ),
    _method(
        "arima-residual",
        "Days: ARIMA residuals",
        "Flags days that are far from what the days before predict.",
        RESIDUAL_CUTOFF,
        extra_settings=("order",),
    ),
    _method(
        "ewma",
        "Days: weekday average",
        "Flags days over four deviations from a weighted average of the same weekday before.",
        EWMA_CUTOFF,
        extra_settings=("smoothing",),
    ),
    _method(
        "influence",
        "Days: influence",
        "Flags days that distort how each day follows from those before (the autocorrelations).",
        INFLUENCE_CUTOFF,
    ),
    _method(
        "acf-deletion",
        "Days: autocorrelation change",
        "Flags days and runs of days without which the day-to-day pattern would be another.",
        DELETION_CUTOFF,
        extra_settings=("group",),
    ),
    _method(
        "leave-k-out",
        "Days: leave k out",
        "Refits the model without each day and group, and flags those that lower its variance.",
        CRITICAL,
        extra_settings=("group",),
        slow=True,
    ),
    _method(
        "add-in",
        "Days: add in",
        "Refits the model with an event of each kind on each day.",
        CRITICAL,
        slow=True,
    ),
    _method(
        "kalman",
        "Days: as they come",
        "Judges each day on earlier days alone, adapts after a lasting change, and settles the kind in hindsight.",
        KALMAN_CUTOFF,
    ),
    _method(
        "setar",
        "Days: two regimes",
        "Predicts each day by one rule after low traffic and another after high (SETAR).",
        AUTOREGRESSION_CUTOFF,
    ),
    _method(
        "var",
        "Days: with neighbours",
        "Predicts each day from the site's directions and from neighbouring sites (VAR).",
        AUTOREGRESSION_CUTOFF,
        extra_settings=("neighbours",),
        uses_network=True,
    ),
)
