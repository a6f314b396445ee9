"""A site's year in the report: its calendar, and its seasonal, weekly and daily profiles."""

import calendar
import itertools
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from analytics.annual import AnnualStatistics
from analytics.wording import counted
from components.charts.aadt import DAY_COLOURS
from components.report import svg

_SQUARE = 24
_CALENDAR_LEFT = 56
_PROFILE_TOP, _PROFILE_BOTTOM, _PROFILE_LEFT = 10, 130, 76


class YearCalendar(NamedTuple):
    """`key` has the colour of each kind of day, by its name and number."""

    image: Markup
    key: dict[str, str]


def calendar_chart(days: pd.DataFrame, real_days: Collection[pd.Timestamp]) -> YearCalendar:
    """`days` is a Derivation's. A column is a week, and a dot marks a day on which a real event began."""
    index = pd.DatetimeIndex(days.index)
    weeks, weekdays = np.divmod(np.arange(len(index)) + index[0].day_of_week, 7)
    xs = (_CALENDAR_LEFT + _SQUARE * weeks + _SQUARE // 2).tolist()
    ys = (_SQUARE * weekdays).tolist()
    # A week's days of one kind are one dashed line, which is far smaller than a square each.
    runs: dict[str, list[str]] = {state: [] for state in DAY_COLOURS}
    for (x, state), run in itertools.groupby(zip(xs, days.state, ys, strict=True), lambda day: day[:2]):
        tops = [y for _, _, y in run]
        runs[state].append(f"M{x} {tops[0]}v{_SQUARE * len(tops)}")
    parts = [f'<path class="days" stroke="{DAY_COLOURS[state]}" d="{"".join(runs[state])}"/>' for state in runs]
    dots = "".join(f"M{x} {y + 11}h0" for x, y, day in zip(xs, ys, index, strict=True) if day in real_days)
    parts.append(f'<path class="dots" d="{dots}"/>')
    parts += [svg.text(x, 7 * _SQUARE + 20, f"{day:%b}") for x, day in zip(xs, index, strict=True) if day.day == 15]
    parts += [svg.text(_CALENDAR_LEFT - 6, _SQUARE * day + 17, calendar.day_abbr[day], "e") for day in (0, 3, 6)]
    numbers = days.state.value_counts()
    key = {
        f"{state.capitalize()}: {counted(numbers[state], 'day')}": DAY_COLOURS[state] for state in runs if runs[state]
    }
    return YearCalendar(svg.image(1360, 7 * _SQUARE + 26, f"The days of {index[0].year}", parts), key)


def profile_charts(filled: AnnualStatistics, aadt: float) -> dict[str, Markup]:
    """Return the charts by their captions. Under a month or a weekday is its factor: AADT over its average."""
    months = [name[0] for name in calendar.month_abbr[1:]]
    charts = {"By month, with factors": _bars(filled.monthly.to_numpy(float), months, 640, aadt)}
    # Over part of a year, a weekday's average is that of a season.
    if filled.monthly.notna().all():
        weekdays = [name[:2] for name in calendar.day_abbr]
        charts["By weekday"] = _bars(filled.weekly.to_numpy(float), weekdays, 400, aadt)
    if len(filled.hourly):
        hours = [f"{hour:02}" if hour % 6 == 0 else "" for hour in range(24)]
        charts["Working day, by hour"] = _bars(filled.hourly.reindex(range(24)).to_numpy(float), hours, 300)
    return charts


def _bars(values: np.ndarray, labels: Sequence[str], width: int, aadt: float | None = None) -> Markup:
    ticks = svg.round_ticks(0, float(np.nanmax(values, initial=aadt or 0)))
    y = svg.Scale(0, ticks[-1], _PROFILE_BOTTOM, _PROFILE_TOP)
    step = (width - _PROFILE_LEFT) / len(values)
    parts = svg.value_axis(ticks, y, _PROFILE_LEFT, width)
    for position, (value, label) in enumerate(zip(values.tolist(), labels, strict=True)):
        middle = _PROFILE_LEFT + (position + 0.5) * step
        parts.append(svg.text(middle, _PROFILE_BOTTOM + 21, label) if label else "")
        if value > 0:
            top = float(y(value))
            parts.append(svg.box(middle - 0.4 * step, top, 0.8 * step, _PROFILE_BOTTOM - top, "bar"))
            parts.append(svg.text(middle, _PROFILE_BOTTOM + 43, f"{aadt / value:.2f}") if aadt else "")
    if aadt:
        parts.append(f'<path class="line mean" d="M{_PROFILE_LEFT} {y(aadt):.0f}H{width}"/>')
    return svg.image(width, _PROFILE_BOTTOM + 48, "Average traffic", parts)
