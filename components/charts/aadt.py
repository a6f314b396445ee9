"""The days behind an AADT: as a calendar, and as a bar for each day's vehicles."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.annual import DAY_EMPTY, DAY_ESTIMATED, DAY_MEASURED, DAY_PARTLY_ESTIMATED, DAY_SET_ASIDE
from analytics.counts import DAY
from analytics.wording import counted
from components.charts.year import day_squares
from components.shared.theme import ACCENT, INK, Figure, axis, figure, numbers, stamps

DAY_COLOURS = {
    DAY_MEASURED: ACCENT,
    DAY_PARTLY_ESTIMATED: "#9cc3e4",
    DAY_ESTIMATED: "#e69f00",
    DAY_SET_ASIDE: "#882255",
    DAY_EMPTY: "#eef1f4",
}


def _hover_texts(days: pd.DataFrame) -> list[str]:
    return [
        state if np.isnan(vehicles) else f"{vehicles:,.0f} vehicles, {state} ({share:.0%} measured)"
        for vehicles, share, state in zip(days.vehicles, days.measured_share.fillna(0), days.state, strict=True)
    ]


def days_calendar(days: pd.DataFrame) -> Figure:
    """`days` is a Derivation's. The legend counts the days of each kind."""
    first_monday = days.index[0] - days.index[0].day_of_week * DAY
    weeks = pd.date_range(first_monday, days.index[-1] + (6 - days.index[-1].day_of_week) * DAY)
    states = days.state.map({state: position for position, state in enumerate(DAY_COLOURS)}).reindex(weeks)
    labels = pd.Series(_hover_texts(days), days.index).reindex(weeks, fill_value="")
    squares = day_squares(weeks, states.to_numpy(float), labels.to_numpy(object), list(DAY_COLOURS.values()))
    numbers_of_days = days.state.value_counts()
    legend = [
        {
            "x": [None],
            "y": [None],
            "mode": "markers",
            "marker": {"symbol": "square", "size": 11, "color": colour},
            "name": f"{state.capitalize()}: {counted(numbers_of_days[state], 'day')}",
            "showlegend": True,
        }
        for state, colour in DAY_COLOURS.items()
        if state in numbers_of_days
    ]
    weekdays = axis(
        range=[6.5, -0.5], tickvals=[0, 3, 6], ticktext=["Mon", "Thu", "Sun"], showgrid=False, fixedrange=True
    )
    months = axis(type="date", tickformat="%b", dtick="M1", ticklabelmode="period", showgrid=False, fixedrange=True)
    hint = "A square is a day. One with any count decided faulty shows as set aside; its estimate is in the AADT."
    return figure([squares, *legend], f"The days of {days.index[0].year}", hint, xaxis=months, yaxis=weekdays)


def averages_chart(title: str, names: Sequence[str], averages: pd.Series, aadt: float) -> Figure:
    """Return a bar for each month's or weekday's average, with the AADT as a line if there is one."""
    bars = {
        "type": "bar",
        "x": list(names),
        "y": numbers(averages, 0),
        "marker": {"color": "#7fa8cf"},
        "name": "Average",
    }
    line = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": aadt,
        "y1": aadt,
        "line": {"color": INK, "width": 1.2},
    }
    has_aadt = not np.isnan(aadt)
    hint = "With gaps estimated." + (" The line is the AADT." if has_aadt else "")
    return figure([bars], title, hint, yaxis=axis("vehicles / day"), shapes=[line] if has_aadt else [])


def daily_vehicles(days: pd.DataFrame, aadt: float) -> Figure:
    bars = {
        "type": "bar",
        "x": stamps(days.index),
        "y": numbers(days.vehicles, 0),
        "marker": {"color": days.state.map(DAY_COLOURS).tolist(), "line": {"width": 0}},
        "customdata": _hover_texts(days),
        "hovertemplate": "%{x|%a %-d %b}: %{customdata}<extra></extra>",
    }
    traces = [bars]
    hint = "Coloured as in the calendar."
    if not np.isnan(aadt):
        ends = stamps(days.index[[0, -1]])
        traces.append(
            {"x": ends, "y": [aadt, aadt], "mode": "lines", "line": {"color": INK, "width": 1.2}, "hoverinfo": "skip"}
        )
        hint += " The line is their mean, which is the AADT."
    months = axis(type="date", tickformat="%b", dtick="M1", ticklabelmode="period", showgrid=False)
    return figure(
        traces, "Vehicles on each day", hint, xaxis=months, yaxis=axis("vehicles / day"), showlegend=False, bargap=0
    )
