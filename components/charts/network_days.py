"""Sites by days: traffic against the usual, with the gaps, the faults and the days that most sites shared."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from analytics.counts import DAY
from analytics.review import ReviewRow
from analytics.wording import counted
from components.shared.theme import (
    INK,
    STATUS_COLOURS,
    Figure,
    Trace,
    axis,
    escaped,
    figure,
    numbers,
    stamps,
    time_axis,
)

# Ordinary days are white, so that the grey of a gap cannot be taken for one.
_SCALE = [[0, "#2166ac"], [0.45, "#ffffff"], [0.55, "#ffffff"], [1, "#b35806"]]
_GAP_COLOUR = "#c3cad3"
# The colours are at their strongest from here on.
_FULL_COLOUR_PERCENT = 40
# With more sites than this, not every row is named until the user zooms in, and a fault's line is thinner.
_MOST_NAMED_ROWS = 45
_FAULT_LINES = {
    "open": ("Suspected fault, undecided", {"color": INK}),
    "faulty": ("Decided faulty", {"color": STATUS_COLOURS["faulty"]}),
}


class NetworkDays(NamedTuple):
    """`changes` are in per cent, by (site, day), with NaN for a gap. `shared` marks the network-wide days."""

    sites: Sequence[str]
    days: pd.DatetimeIndex
    changes: np.ndarray
    shared: np.ndarray


def network_heat_map(network: NetworkDays, rows: Mapping[str, Sequence[ReviewRow]], short_counts: int = 0) -> Figure:
    """`short_counts` is how many sites are left out for having only those."""
    left_out = f" Not shown: {counted(short_counts, 'site')} with short counts only." if short_counts else ""
    number = len(network.sites)
    is_named = number <= _MOST_NAMED_ROWS
    cells = {
        "type": "heatmap",
        "x": stamps(network.days + DAY / 2),
        "y": [escaped(name) for name in network.sites],
        "z": numbers(network.changes, 0),
        "zmin": -_FULL_COLOUR_PERCENT,
        "zmax": _FULL_COLOUR_PERCENT,
        "hovertemplate": "%{y}<br>%{x|%a %-d %b %Y}: %{z:+}%<extra></extra>",
        "colorscale": _SCALE,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "ticksuffix": "%"},
    }
    square = {"symbol": "square", "size": 11, "color": _GAP_COLOUR}
    gap_key = {
        "x": [None],
        "y": [None],
        "mode": "markers",
        "name": "Half or more missing",
        "marker": square,
    }
    period = (network.days[0], network.days[-1] + DAY)
    faults = [_fault_lines(network.sites, rows, status, is_named) for status in _FAULT_LINES]
    rows_down = [number - 0.5, -0.5]
    return figure(
        [cells, gap_key, *faults, _shared_days(network)],
        "Each day's traffic against the usual",
        f"Blue is less traffic, and brown more. Drag to zoom in; click a day for its evidence.{left_out}",
        xaxis=time_axis(*period, showgrid=False),
        yaxis=axis(type="category", range=rows_down, domain=[0, 0.975], showgrid=False),
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
        plot_bgcolor=_GAP_COLOUR,
        hovermode="closest",
    )


def _fault_lines(sites: Sequence[str], rows: Mapping[str, Sequence[ReviewRow]], status: str, is_wide: bool) -> Trace:
    """Return a line through the days of each fault in the counts."""
    starts, ends, names = [], [], []
    for site in sites:
        for row in rows[site]:
            if row.status == status and not row.measure and (row.is_open_fault or row.decision):
                starts.append(row.extent.start.floor("D"))
                ends.append(row.extent.end.ceil("D"))
                names.append(escaped(site))
    name, style = _FAULT_LINES[status]
    return {
        "mode": "lines",
        "name": name,
        "x": [edge for edges in zip(stamps(starts), stamps(ends), strict=True) for edge in (*edges, None)],
        "y": [height for name in names for height in (name, name, None)],
        "line": style | {"width": 4 if is_wide else 2},
        "hoverinfo": "skip",
    }


def _shared_days(network: NetworkDays) -> Trace:
    """Return a mark above each network-wide day."""
    days = network.days[network.shared]
    return {
        "mode": "markers",
        "name": "Network-wide day",
        "x": stamps(days + DAY / 2),
        "y": [1] * len(days),
        "yaxis": "y2",
        "marker": {"symbol": "arrow-down", "size": 8, "color": INK},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
