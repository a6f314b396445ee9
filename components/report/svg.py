"""The report's charts as small SVG images. They need no script, print at once, and scale to a full screen.

A thousand Plotly charts would take minutes to open. Colours and type that do not vary are set in report.css.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup, escape


class Scale(NamedTuple):
    """Maps the values from `low` to `high` onto the image's coordinates from `first` to `last`."""

    low: float
    high: float
    first: float
    last: float

    def __call__(self, values: np.ndarray | float) -> np.ndarray:
        return self.first + (np.asarray(values, float) - self.low) / (self.high - self.low) * (self.last - self.first)


def image(width: int, height: int, description: str, parts: Iterable[str]) -> Markup:
    """`parts` are markup, in which any of the user's text is already escaped."""
    return Markup(
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{escape(description)}">{"".join(parts)}</svg>'
    )


def text(x: float, y: float, words: str, anchor: str = "m") -> str:
    """`anchor` is s, m or e: whether x is the start, the middle or the end of the words."""
    return f'<text class="{anchor}" x="{x:.0f}" y="{y:.0f}">{escape(words)}</text>'


def box(left: float, top: float, width: float, height: float, style: str) -> str:
    return f'<rect class="{style}" x="{left:.0f}" y="{top:.0f}" width="{max(width, 2):.0f}" height="{height:.0f}"/>'


def path_data(xs: np.ndarray, ys: np.ndarray) -> str:
    """Return a line through the points, in whole steps from each to the next. It breaks at NaN."""
    commands = []
    last = None
    for x, y in zip(np.round(xs).tolist(), np.round(ys).tolist(), strict=True):
        if math.isnan(x + y):
            last = None
        elif last is None:
            commands.append(f"M{x:.0f} {y:.0f}l0 0")
            last = (x, y)
        elif (x, y) != last:
            commands.append(f" {x - last[0]:.0f} {y - last[1]:.0f}".replace(" -", "-"))
            last = (x, y)
    return "".join(commands)


def lone_dots(xs: np.ndarray, ys: np.ndarray) -> str:
    """Return a step of no length at each value between two gaps, which no line would show."""
    known = np.r_[False, ~np.isnan(xs + ys), False]
    lone = known[1:-1] & ~known[:-2] & ~known[2:]
    return "".join(f"M{x:.0f} {y:.0f}h0" for x, y in zip(xs[lone], ys[lone], strict=True))


def round_ticks(low: float, high: float) -> list[float]:
    """Return a few evenly spaced round numbers that reach from `low` or below to `high` or above."""
    least_step = max(high - low, 1) / 4
    power = 10 ** math.floor(math.log10(least_step))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least_step)
    first = math.floor(low / step)
    return [step * number for number in range(first, max(first + 1, math.ceil(high / step)) + 1)]


def value_axis(ticks: Sequence[float], y: Scale, left: float, right: float) -> list[str]:
    lines = "".join(f"M{left:.0f} {y(tick):.0f}H{right:.0f}" for tick in ticks)
    labels = [text(left - 6, float(y(tick)) + 6, f"{tick:,.10g}", "e") for tick in ticks]
    return [f'<path class="grid" d="{lines}"/>', *labels]


# From the shortest to the longest: the spacing of a time axis's ticks, and about how many hours that is.
_TICK_SPACINGS = (
    *((f"{hours}h", hours) for hours in (1, 2, 3, 6, 12)),
    *((f"{days}D", 24 * days) for days in (1, 2, 4, 7, 14)),
    *((f"{months}MS", 730 * months) for months in (1, 2, 3, 6, 12, 24, 60, 120)),
)
_MOST_TIME_TICKS = 6


def time_ticks(start: pd.Timestamp, end: pd.Timestamp) -> dict[pd.Timestamp, str]:
    least_hours = (end - start).total_seconds() / 3600 / _MOST_TIME_TICKS
    spacing, hours = next((each for each in _TICK_SPACINGS if each[1] >= least_hours), _TICK_SPACINGS[-1])
    times = [time for time in pd.date_range(start.normalize(), end, freq=spacing) if time >= start]
    if spacing.endswith("MS"):
        return {time: f"{time:%b %y}" for time in times}
    return {time: f"{time:%H:%M}" if hours < 24 and time.hour else f"{time.day} {time:%b}" for time in times}
