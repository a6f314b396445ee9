"""The method picker and the controls for its settings. assets/settings.js saves them in the workspace."""

from collections.abc import Iterable, Mapping

import dash_bootstrap_components as dbc
from dash import html

from analytics.numerics import Threshold
from analytics.registry import METHODS, method_named
from analytics.settings import SETTINGS
from components.shared.address import View
from components.shared.threshold_control import THRESHOLD_HINT, threshold_control
from components.shared.widgets import Component, icon, labelled, select


def setting_control(view: View, method_name: str, name: str, label: str = "") -> Component:
    """Return a labelled list or text box for one setting. Its page must also have a `setting_error()`."""
    setting = SETTINGS[name]
    id = {"method": method_name, "setting": name}
    saved = view.study.given_settings(method_name).get(name, "")
    default = METHODS[method_name].threshold if name == "threshold" else setting.shown
    if setting.parse == Threshold.parse:
        return threshold_control(id, label or setting.label, saved, default, counts_events=name == "threshold")
    if setting.choices:
        options = {choice: _choice_label(choice) for choice in setting.choices}
        control = select(id, options, saved or default, className="method-setting")
    else:
        control = dbc.Input(
            id=id,
            value=saved,
            placeholder=default,
            size="sm",
            debounce=True,  # no callback reads the value, so Dash need not hear of each key
            autocomplete="off",
            className="method-setting",
        )
    return labelled(label or setting.label, control, setting.help)


def _choice_label(choice: str) -> str:
    return choice.replace("-", " ").capitalize().replace("Mcd", "Most robust (MCD)")


def _help(name: str) -> str:
    return THRESHOLD_HINT if name == "threshold" else f"{SETTINGS[name].label}: {SETTINGS[name].help}"


def folded(title: Component, *children: Component) -> Component:
    """Return a button that opens a panel of expert settings."""
    summary = html.Summary(title, className="btn btn-sm btn-plain")
    return html.Details([summary, html.Div(list(children))], className="fold")


def setting_error() -> Component:
    """Return the place where a setting that was refused is explained."""
    return html.Div(id="setting-error", className="setting-error", role="alert")


def address_choice(
    view: View, key: str, label: str, options: Mapping[str, str], value: str | None = None, hint: str = ""
) -> Component:
    """Return a list whose choice is kept in the URL under `key`. assets/address.js listens for it."""
    control = select(f"choose-{key}", options, value or view.query.get(key), name=key, className="in-address")
    return labelled(label, control, hint)


def direction_choice(view: View) -> Component:
    directions = {lane.direction: lane.direction for lane in view.site.lanes if lane.direction}
    if not directions:
        return None
    return address_choice(view, "direction", "Direction", directions, view.direction)


def method_controls(
    view: View, names: Iterable[str], chosen: str, key: str = "method", extra: Iterable[Component] = ()
) -> Component:
    """Return a toolbar: a choice among the methods `names`, the chosen one's main setting, and its others folded."""
    method = method_named(chosen)
    titles = {name: METHODS[name].title for name in names}
    picker = address_choice(view, key, "Method", titles, chosen, method.description) if titles else None
    main_setting, *expert_settings = method.settings
    details = [
        html.P([method.description, f" It needs {method.needs}."]),
        html.Small(_help(main_setting)),
    ]
    for name in expert_settings:
        details.append(html.Div([setting_control(view, chosen, name), html.Small(SETTINGS[name].help)]))
    controls = [
        picker,
        setting_control(view, chosen, main_setting),
        folded([icon("sliders"), " More"], *details),
        *extra,
        setting_error(),
    ]
    return html.Div(controls, className="toolbar")
