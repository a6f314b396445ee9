"""A year at a glance: a square a day, coloured by the events on it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analytics.counts import DAY
from components.shared.theme import (
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    escaped,
    faded,
    figure,
    heading,
    numbers,
    stamps,
)

# What a day can show, with its colour. When several apply, the day shows the one listed last.
_STATE_COLOURS = {
    "no counts": "#ffffff",
    "ordinary": "#e9edf2",
    "within a long event": faded(STATUS_COLOURS["open"], 0.25),
    "rejected": STATUS_COLOURS["rejected"],
    "real": STATUS_COLOURS["real"],
    "faulty": STATUS_COLOURS["faulty"],
    "open": STATUS_COLOURS["open"],
}
_STATES = list(_STATE_COLOURS)
# A longer event is pale after its first day, so that it does not hide the events within it.
_LONG_EVENT = 10 * DAY
# A period of this many days, in whole weeks, is about a year, and gets a tick for each month.
_SHORTEST_YEAR_DAYS = 300
_LONGEST_YEAR_DAYS = 54 * 7
# From this many days on, the weeks are too narrow to have gaps between them.
_GAPLESS_DAYS = 1100
# With more rows than this nearly every day has one, so a day shows the share of the sites at which one is open.
_MOST_ROWS_BY_STATUS = 200
_SHARE_STEPS = (0, 0.1, 0.25, 0.5)
_SHARE_COLOURS = [_STATE_COLOURS["ordinary"], "#faeec6", "#f2d279", STATUS_COLOURS["open"], "#8a6100"]


def year_calendar(
    rows: Sequence[Mapping], start: pd.Timestamp, end: pd.Timestamp, counted: pd.Series | None, sites: int = 1
) -> Figure:
    """Return a calendar with a column for each week.

    `rows` are the Review table's records, of so many `sites`. `counted` says by day whether there are counts; None
    means that all have.
    """
    first_monday = start.normalize() - start.day_of_week * DAY
    weeks = math.ceil((end - first_monday) / (7 * DAY))
    days = pd.date_range(first_monday, periods=7 * weeks)
    if sites > 1 and len(rows) > _MOST_ROWS_BY_STATUS:
        states, labels = _open_sites(rows, days, sites)
        colours = _SHARE_COLOURS
        hint = "darker days are open at more sites"
    else:
        states, labels = _day_states(rows, first_monday, days, counted)
        colours = list(_STATE_COLOURS.values())
        hint = "coloured by status"
    states[(days < start.normalize()) | (days >= end)] = np.nan
    y_axis = axis(
        autorange="reversed",
        tickvals=[0, 3, 6],
        ticktext=["Mon", "Thu", "Sun"],
        showgrid=False,
        fixedrange=True,
        automargin=False,
    )
    return figure(
        [day_squares(days, states, labels, colours)],
        xaxis=_date_axis(len(days)),
        yaxis=y_axis,
        margin={"l": 32, "r": 2, "t": 20, "b": 20},
        annotations=[heading("Events by day", f"{hint}; click one")],
        meta="Events by day",
    )


def _day_states(
    rows: Sequence[Mapping], first_day: pd.Timestamp, days: pd.DatetimeIndex, counted: pd.Series | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return each day's state, as a position in _STATES, and its hover text."""
    states = np.full(len(days), float(_STATES.index("ordinary")))
    if counted is not None:
        has_counts = counted.reindex(days, fill_value=False).to_numpy(bool)
        states[~has_counts] = _STATES.index("no counts")
    labels = np.array(_STATES, dtype=object)[states.astype(int)]
    for row in rows:
        start = pd.Timestamp(row["start"])
        end = pd.Timestamp(row["end"])
        first = max(0, (start - first_day) // DAY)
        stop = max(0, math.ceil((end - first_day) / DAY))
        covered = slice(first, stop)
        row_states = np.full(len(states[covered]), _STATES.index(row["status"]))
        if end - start > _LONG_EVENT:
            row_states[1:] = _STATES.index("within a long event")
        label = escaped(f"{row['what']}, {row['status']}")
        labels[covered] = np.where(row_states > states[covered], label, labels[covered])
        states[covered] = np.maximum(states[covered], row_states)
    return states, labels


def _open_sites(rows: Sequence[Mapping], days: pd.DatetimeIndex, sites: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each day's position in _SHARE_COLOURS, and its hover text. A long event counts on its first day."""
    open_rows = [row for row in rows if row["status"] == "open"]
    starts = np.array([row["start"] for row in open_rows], "datetime64[m]")
    ends = np.array([row["end"] for row in open_rows], "datetime64[m]")
    firsts = np.maximum(days.searchsorted(starts, "right") - 1, 0)
    stops = np.where(ends - starts > _LONG_EVENT, firsts + 1, days.searchsorted(ends))
    site_days = {
        (row["site"], day)
        for row, first, stop in zip(open_rows, firsts.tolist(), stops.tolist(), strict=True)
        for day in range(first, stop)
    }
    open_sites = np.bincount(np.array([day for _, day in site_days], int), minlength=len(days))
    labels = np.array([f"open at {number:,} of {sites:,} sites" for number in open_sites], dtype=object)
    return np.searchsorted(_SHARE_STEPS, open_sites / sites).astype(float), labels


def _by_weekday(values: np.ndarray) -> np.ndarray:
    """Arrange whole weeks of daily values as 7 rows, with a column for each week."""
    return values.reshape(-1, 7).T


def day_squares(days: pd.DatetimeIndex, states: np.ndarray, labels: np.ndarray, colours: Sequence[str]) -> Trace:
    """Return a square for each day of whole weeks. `states` are positions in `colours`, and NaN leaves a day out."""
    # Each colour is given at both ends of its part of the scale, so that the colours do not blend.
    colour_scale = []
    for position, colour in enumerate(colours):
        colour_scale.append([position / len(colours), colour])
        colour_scale.append([(position + 1) / len(colours), colour])
    thursdays = days[3::7]
    return {
        "type": "heatmap",
        "x": stamps(thursdays),
        "z": numbers(_by_weekday(states), 0),
        "customdata": _by_weekday(np.array(stamps(days))).tolist(),
        "text": _by_weekday(labels).tolist(),
        "colorscale": colour_scale,
        "zmin": -0.5,
        "zmax": len(colours) - 0.5,
        "showscale": False,
        "hoverongaps": False,
        "xgap": 1 if len(days) < _GAPLESS_DAYS else 0,
        "ygap": 1,
        "hovertemplate": "%{customdata|%a %-d %b %Y}: %{text}<extra></extra>",
    }


def _date_axis(day_count: int) -> dict:
    if day_count < _SHORTEST_YEAR_DAYS:
        ticks = {"tickformat": "%-d %b", "nticks": 9}
    elif day_count <= _LONGEST_YEAR_DAYS:
        ticks = {"tickformat": "%b", "nticks": 13}
    else:
        ticks = {"tickformat": "%b %y", "nticks": 9}
    return axis("", type="date", showgrid=False, fixedrange=True, tickangle=0, automargin=False, **ticks)
