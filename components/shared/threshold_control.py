"""A threshold in plain words, with the number of events that it yields. assets/settings.js saves it."""

import uuid
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import ALL, Input, dcc, html

from analytics.numerics import Threshold
from components.shared.widgets import Component, named, spoken

_KINDS = {"chi2": "rarer than 1 in", "top": "the top per cent", "fixed": "a score above"}
THRESHOLD_HINT = (
    "'Rarer than' is the chance of such an interval if traffic followed a bell curve; real traffic passes it more "
    "often. 'The top per cent' flags that share of the intervals. A higher score is more unusual."
)
# What an empty box stands for, where the kind is not that of the method's default.
_USUAL = {"chi2": "1000", "top": "1", "fixed": "4"}


def _number_text(threshold: Threshold) -> str:
    if threshold.kind == "chi2":
        return f"{1 / (1 - threshold.value):.7g}"
    return f"{100 * threshold.value if threshold.kind == 'top' else threshold.value:.7g}"


def threshold_words(text: str) -> str:
    """Return a threshold, such as 'chi2:0.999', as the control says it."""
    threshold = Threshold.parse(text)
    number = _number_text(threshold)
    return f"the top {number}%" if threshold.kind == "top" else f"{_KINDS[threshold.kind]} {number}"


def threshold_control(id: dict, label: str, saved: str, default: str, counts_events: bool) -> Component:
    """Return a list of the three kinds and a box for the number. An empty box stands for the default."""
    standard = Threshold.parse(default) if default else None
    chosen = Threshold.parse(saved) if saved else standard
    kind = chosen.kind if chosen else "fixed"
    usual = _USUAL | ({standard.kind: _number_text(standard)} if standard else {})
    options = []
    # A plain list shows its first option.
    for name in sorted(_KINDS, key=lambda name: name != kind):
        is_default = name == (standard.kind if standard else "fixed")
        about: Any = {"data-usual": usual[name] if standard or not is_default else "", "data-default": is_default}
        options.append(html.Option(_KINDS[name], value=name, **about))
    number = dbc.Input(
        id=id,
        value=_number_text(chosen) if chosen and saved else "",
        placeholder=usual[kind] if standard else "default",
        size="sm",
        debounce=True,
        autocomplete="off",
        className="method-setting",
    )
    of_method: Any = {"data-method": id["method"]}
    parts = [
        html.Span("Flag" if label == "Threshold" else label.removesuffix(" threshold")),
        html.Select(
            options,
            className="form-select form-select-sm threshold-kind",
            **spoken("How to flag" if counts_events else "How to widen"),
        ),
        named(label, number),
        html.Output(className="events-found", **of_method) if counts_events else None,
    ]
    return html.Div(parts, className="labelled threshold", title=THRESHOLD_HINT)


def events_found(number: int) -> Component:
    """Put this among a page's results, to show beside its threshold how many events there are."""
    return dcc.Store(id={"events-found": uuid.uuid4().hex}, data=number)


def register(app: dash.Dash) -> None:
    app.clientside_callback(
        "(numbers) => { if (numbers.length) lanewatch.showEventsFound(numbers[0]); }",
        Input({"events-found": ALL}, "data"),
    )
