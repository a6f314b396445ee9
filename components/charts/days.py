"""Daily totals with their model."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analytics.baseline import DailySeries
from analytics.counts import DAY
from analytics.explain import LogEntry
from analytics.methods.daily import KIND_LABELS, DailyResult, autocorrelations
from analytics.numerics import NINETY_PERCENT_WIDTH
from components.charts.timelines import Panel, Period, timelines
from components.charts.traces import area, band, line
from components.shared.theme import (
    ACCENT,
    INK,
    MUTED,
    PALETTE,
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    escaped,
    faded,
    figure,
    numbers,
    stamps,
    time_axis,
)

# A marker's symbol and colour for each kind of event, in the order of KIND_LABELS.
_MARKER_STYLES = (
    ("circle", PALETTE[5]),
    ("star", PALETTE[3]),
    ("square", PALETTE[6]),
    ("triangle-up", PALETTE[1]),
    ("diamond", PALETTE[2]),
    ("pentagon", PALETTE[7]),
    ("bowtie", PALETTE[8]),
    ("circle", PALETTE[5]),
)
_KIND_STYLES = dict(zip(KIND_LABELS, _MARKER_STYLES, strict=True))
# A day's total is drawn in the middle of the day.
_NOON = DAY / 2
# Bands reach this many standard deviations each way, which holds about 95% of normal data.
_BAND_DEVIATIONS = 2
# Three weeks of lags, so that a weekly pattern shows three times.
_LAGS = 21


def totals_chart(series: DailySeries, result: DailyResult, period: Period, marks: Sequence[LogEntry]) -> Figure:
    """Return the daily totals with what was expected and the events, above the residuals."""
    days = series.days
    low = np.maximum(result.expected - _BAND_DEVIATIONS * result.spread, 0)
    high = result.expected + _BAND_DEVIATIONS * result.spread
    expected = line(days, result.expected, DAY, "Expected", faded(ACCENT, 0.55), decimals=0, legendgroup="expected")
    measured = line(days, series.totals, DAY, "Measured", INK, decimals=0)
    expected["line"]["width"] = 1
    measured["line"]["width"] = 1
    traces = [
        band(days + _NOON, low, high, faded(ACCENT, 0.15), legendgroup="expected"),
        expected,
        measured,
        *_level_steps(series, result),
        _replacements(series, result),
        *_event_markers(series, result),
    ]
    hint = "19 days in 20 should lie in the band"
    panels = [
        Panel(f"Daily totals, {series.label}", hint, "vehicles / day", traces, weight=3),
        Panel("Errors", "what the method leaves unexplained", "deviations", _error_bars(days, result.residuals)),
    ]
    return timelines(panels, period, marks=marks, hovermode="closest")


def _error_bars(days: pd.DatetimeIndex, residuals: np.ndarray) -> list[Trace]:
    """Return the errors as one stepped area, which is far quicker to draw than a bar for each day."""
    bars = area(days, np.zeros(len(days)), residuals, DAY, MUTED)
    # A filled area cannot show a value on hover, so an invisible line has them.
    hover_line = line(days, residuals, DAY, "Error", MUTED, decimals=2, showlegend=False, mode="lines", opacity=0)
    return [bars, hover_line]


def _replacements(series: DailySeries, result: DailyResult) -> Trace:
    """Return the expected totals, with 90% intervals, of the days that are outlying or missing."""
    needs_replacing = result.outlying | np.isnan(series.totals)
    replaced = needs_replacing & ~np.isnan(result.expected)
    return {
        "mode": "markers",
        "name": "Replacement",
        "x": stamps(series.days[replaced] + _NOON),
        "y": numbers(np.maximum(result.expected[replaced], 0), 0),
        "error_y": {
            "array": numbers(NINETY_PERCENT_WIDTH * result.spread[replaced], 0),
            "thickness": 0.8,
            "width": 0,
            "color": faded(STATUS_COLOURS["real"], 0.5),
        },
        "marker": {"symbol": "circle-open", "size": 5, "color": STATUS_COLOURS["real"]},
    }


def _event_markers(series: DailySeries, result: DailyResult) -> list[Trace]:
    """Return a trace for each kind of event that occurs, with a marker on each event's first day."""
    heights = np.where(np.isnan(series.totals), result.expected, series.totals)
    traces = []
    for kind, label in KIND_LABELS.items():
        events = [event for event in result.events if event.kind == kind]
        if not events:
            continue
        first_days = [event.first for event in events]
        symbol, colour = _KIND_STYLES[kind]
        markers = {
            "mode": "markers",
            "name": label,
            "x": stamps(series.days[first_days] + _NOON),
            "y": numbers(heights[first_days], 0),
            "text": [f"{event.size:+,.0f} vehicles, score {event.statistic:.1f}" for event in events],
            "hovertemplate": "%{text}",
            "marker": {"symbol": symbol, "size": 10, "color": colour, "line": {"color": "white", "width": 1}},
        }
        traces.append(markers)
    return traces


def _level_steps(series: DailySeries, result: DailyResult) -> list[Trace]:
    """Return the mean total between lasting changes as a stepped line, or nothing if there are none."""
    change_days = [event.first for event in result.events if event.kind in ("level_shift", "gradual")]
    if not change_days:
        return []
    edges = [0, *change_days, len(series.days)]
    is_unusable = np.isnan(series.without_holidays) | result.outlying
    totals = np.where(is_unusable, result.expected, series.totals)
    levels = [pd.Series(totals[first:stop]).mean() for first, stop in itertools.pairwise(edges)]
    steps = {
        "mode": "lines",
        "name": "Level",
        "x": stamps(series.days[0] + pd.to_timedelta(edges, unit="D")),
        "y": numbers([*levels, levels[-1]], 0),
        "line": {"color": PALETTE[6], "width": 1.5, "shape": "hv"},
        "hoverinfo": "skip",
    }
    return [steps]


def residual_autocorrelation(result: DailyResult) -> Figure:
    """Return the autocorrelations of the residuals, leaving out the outlying days.

    For n independent residuals, each has a standard error of about 1 / sqrt(n). The band is two of those each way.
    """
    residuals = np.where(result.outlying, np.nan, result.residuals)
    known_days = max(int((~np.isnan(residuals)).sum()), 1)
    mean = np.nansum(residuals) / known_days
    correlations = autocorrelations(residuals - mean, _LAGS)
    limit = _BAND_DEVIATIONS / known_days**0.5
    chance_band = {
        "type": "rect",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": -limit,
        "y1": limit,
        "fillcolor": faded(ACCENT, 0.12),
        "line": {"width": 0},
        "layer": "below",
    }
    bars = {
        "type": "bar",
        "x": list(range(1, _LAGS + 1)),
        "y": numbers(correlations, 3),
        "marker": {"color": ACCENT},
        "name": "r",
    }
    return figure(
        [bars],
        "Pattern left in the errors",
        "Bars inside the band are chance.",
        xaxis=axis("Days apart", dtick=7),
        yaxis=axis("Correlation"),
        shapes=[chance_band],
    )


def flag_comparison(flags: Mapping[str, pd.DatetimeIndex], period: Period) -> Figure:
    """Return a row of ticks for each method. `flags` holds the flagged days by the method's title."""
    traces = [
        {
            "mode": "markers",
            "name": escaped(name),
            "x": stamps(days),
            "y": [escaped(name)] * len(days),
            "marker": {"symbol": "line-ns-open", "size": 14, "color": ACCENT, "line": {"width": 2}},
            "hovertemplate": "%{x|%a %-d %b %Y}<extra>%{y}</extra>",
        }
        for name, days in flags.items()
    ]
    y_axis = axis(
        type="category",
        categoryorder="array",
        categoryarray=[escaped(name) for name in flags],
        range=[len(flags) - 0.5, -0.5],
    )
    return figure(
        traces,
        "Which method flagged which day",
        "Marks that line up are days on which the methods agree.",
        xaxis=time_axis(*period),
        yaxis=y_axis,
        showlegend=False,
    )
