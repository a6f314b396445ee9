"""Sites by position, in the Web Mercator projection, so that assets/map.js can lay tiles under them.

The world is one unit wide, with x and y both 0 where the equator meets Greenwich.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from analytics.counts import EARTH_RADIUS_KM
from components.shared.theme import INK, Figure, Trace, escaped, figure

# Mercator has no poles.
_HIGHEST_LATITUDE = 85
# About a kilometre on either side of a lone site.
_LEAST_MARGIN = 4e-5
_MARGIN_SHARE = 0.08
# With more sites than this, their names would cover each other. They show on hover, and in the list.
_MOST_NAMED = 25
_MOST_LARGE_MARKERS = 200
# Rough sizes in pixels, for keeping names apart.
_USUAL_PIXELS = (620, 480)
_DOT_RADIUS = 8.0
_NAME_GAP = 10
_LETTER_PIXELS = 6.3
_SIDES = {"top center": (0, 1), "middle right": (1, 0), "middle left": (-1, 0), "bottom center": (0, -1)}


class Kind(NamedTuple):
    """An entry in the map's legend."""

    name: str
    colour: str
    symbol: str = "circle"
    size: int = 13


class Mark(NamedTuple):
    """How one site shows. `value` is its figure in words."""

    site: str
    kind: Kind
    value: str


def mercator(latitude: float, longitude: float) -> tuple[float, float]:
    radians = math.radians(max(-_HIGHEST_LATITUDE, min(_HIGHEST_LATITUDE, latitude)))
    return longitude / 360, math.asinh(math.tan(radians)) / (2 * math.pi)


def site_map(marks: Sequence[Mark], positions: Mapping[str, tuple[float, float]], title: str, hint: str) -> Figure:
    """Return the marks of the sites that have a position. The legend has the kinds in the order of the marks."""
    points = {name: mercator(*position) for name, position in positions.items()}
    by_kind: dict[Kind, list[Mark]] = {}
    for mark in marks:
        if mark.site in points:
            by_kind.setdefault(mark.kind, []).append(mark)
    xs, ys = zip(*points.values(), strict=True)
    hidden = {"visible": False}
    places = _name_places(points) if len(points) <= _MOST_NAMED else {}
    traces = [_markers(kind, alike, points, places) for kind, alike in by_kind.items()]
    # The first kind is the one to notice, so it is drawn last, on top.
    ranked = [trace | {"legendrank": rank} for rank, trace in enumerate(traces)][::-1]
    return figure(
        ranked,
        title,
        hint,
        xaxis={**hidden, "range": _with_margin(xs)},
        yaxis={**hidden, "range": _with_margin(ys), "scaleanchor": "x"},
        margin={"l": 0, "r": 0, "t": 50, "b": 30},
        hovermode="closest",
        dragmode="pan",
        showlegend=True,
    )


def _with_margin(values: Sequence[float]) -> list[float]:
    margin = max(_LEAST_MARGIN, _MARGIN_SHARE * (max(values) - min(values)))
    return [min(values) - margin, max(values) + margin]


def _name_places(points: Mapping[str, tuple[float, float]]) -> dict[str, str]:
    """Return on which side of its dot each name goes. One that would cover a dot or another name is left out."""
    xs, ys = zip(*points.values(), strict=True)
    (left, right), (bottom, top) = _with_margin(xs), _with_margin(ys)
    scale = min(_USUAL_PIXELS[0] / (right - left), _USUAL_PIXELS[1] / (top - bottom))
    dots = {name: (x * scale, y * scale) for name, (x, y) in points.items()}
    # A box is its middle, and half its width and height.
    taken = [(x, y, _DOT_RADIUS, _DOT_RADIUS) for x, y in dots.values()]
    places = {}
    for name, (x, y) in dots.items():
        half_width = len(name) * _LETTER_PIXELS / 2
        for side, (across, up) in _SIDES.items():
            box = (
                x + across * (half_width + _NAME_GAP),
                y + up * (_LETTER_PIXELS + _NAME_GAP),
                half_width,
                _LETTER_PIXELS,
            )
            if not any(abs(box[0] - at[0]) < box[2] + at[2] and abs(box[1] - at[1]) < box[3] + at[3] for at in taken):
                taken.append(box)
                places[name] = side
                break
    return places


def _markers(
    kind: Kind, marks: Sequence[Mark], points: Mapping[str, tuple[float, float]], places: Mapping[str, str]
) -> Trace:
    size = kind.size if len(points) <= _MOST_LARGE_MARKERS else kind.size * 0.6
    return {
        "mode": "markers+text",
        "name": f"{kind.name} ({len(marks):,})",
        "x": [points[mark.site][0] for mark in marks],
        "y": [points[mark.site][1] for mark in marks],
        "customdata": [mark.site for mark in marks],
        "text": [escaped(mark.site) if mark.site in places else "" for mark in marks],
        "textposition": [places.get(mark.site, "top center") for mark in marks],
        "textfont": {"size": 11, "shadow": "auto"},
        "hovertext": [escaped(f"{mark.site}: {mark.value}") for mark in marks],
        "hoverinfo": "text",
        "marker": {"color": kind.colour, "symbol": kind.symbol, "size": size, "line": {"color": INK, "width": 1}},
    }


def with_scale(site_figure: Figure) -> Figure:
    """Return the map with a scale bar of its own, for the report. On the page, the bar follows the zoom."""
    layout = site_figure["layout"]
    (left, right), (bottom, top) = layout["xaxis"]["range"], layout["yaxis"]["range"]
    km_a_unit = 2 * math.pi * EARTH_RADIUS_KM / math.cosh(math.pi * (bottom + top))
    km = 10 ** math.floor(math.log10((right - left) * km_a_unit / 2))
    height = bottom + (top - bottom) / 50
    bar = {
        "mode": "lines+text",
        "x": [left, left + km / km_a_unit],
        "y": [height, height],
        "text": ["", f" {km:g} km"],
        "textposition": "middle right",
        "line": {"color": INK, "width": 3},
        "showlegend": False,
    }
    return {"data": [*site_figure["data"], bar], "layout": layout}
