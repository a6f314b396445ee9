"""The tab that exports clean counts, events, decisions, statistics and settings."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import BinaryIO, NamedTuple

import dash
from dash import ALL, MATCH, Input, Output, dcc, html

from analytics.errors import InputError
from components.pages.report.downloads import offer_download
from components.server.state import AppState
from components.shared.address import View
from components.shared.background import register_slow, slow_part
from components.shared.widgets import Component, button, card, icon, notice
from data import measure_tables, signing, tables
from data.workspace import decisions_in_force, settings_json
from data.writers import ending_of, write_clean, write_tables, write_tmg_2022

_FORMAT_LABELS = {"csv": "CSV", "xlsx": "Excel", "parquet": "Parquet", "tmg": "TMG records", "json": "JSON"}


def _site_names(view: View) -> list[str]:
    return [site.name for site in view.sites]


def _write_counts(view: View, format: str, file: BinaryIO) -> None:
    names = _site_names(view)
    write_clean(view.study.cleaner().clean(names), file, format, view.study.sites.measures(names))


def _write_tmg(view: View, _format: str, file: BinaryIO) -> list[str]:
    sites = [site for site in view.sites if not site.segment]
    return write_tmg_2022(sites, view.study.cleaner().clean(_site_names(view)), file)


def _write_events(view: View, format: str, file: BinaryIO) -> None:
    marks = {site.name: view.study.marks(site.name, site.start, site.end) for site in view.sites}
    by_site = view.study.events(_site_names(view), view.method)
    events = [event for findings in by_site.values() for event in findings.events]
    write_tables([tables.events_table(events, marks)], file, format)


def _write_decisions(view: View, format: str, file: BinaryIO) -> None:
    names = set(_site_names(view))
    decisions = [decision for decision in decisions_in_force(view.study.workspace) if decision.span.site in names]
    write_tables([tables.decisions_table(decisions)], file, format)


def _write_aadt(view: View, format: str, file: BinaryIO) -> None:
    write_tables([signing.signed_aadt_table(view.study, view.study.cleaner().aadt(_site_names(view)))], file, format)


def _write_classes(view: View, format: str, file: BinaryIO) -> None:
    sites = view.study.cleaner().annual_measures(_site_names(view)).values()
    write_tables([measure_tables.classes_table(sites)], file, format)


def _write_speeds(view: View, format: str, file: BinaryIO) -> None:
    sites = view.study.cleaner().annual_measures(_site_names(view)).values()
    write_tables([measure_tables.speeds_table(sites)], file, format)


def _write_statistics(view: View, format: str, file: BinaryIO) -> None:
    statistics = view.study.cleaner().statistics(_site_names(view))
    write_tables([tables.statistics_table(statistics)], file, format)


def _write_factors(view: View, format: str, file: BinaryIO) -> None:
    write_tables([tables.factors_table(view.study.cleaner().short_counts.factors())], file, format)


def _write_settings(view: View, _format: str, file: BinaryIO) -> None:
    file.write(settings_json(view.study.workspace).encode())


class _Export(NamedTuple):
    title: str
    about: str
    formats: tuple[str, ...]
    # It may return what the user should know of the file.
    write: Callable[[View, str, BinaryIO], list[str] | None]


_EXPORTS = {
    "counts": _Export(
        "Clean counts",
        "Every interval, with its source and the measured value beside it.",
        ("csv", "xlsx", "parquet"),
        _write_counts,
    ),
    "tmg": _Export(
        "Counts for FHWA",
        "The 2022 volume records that TMAS takes. Hours that were not measured, or are decided faulty, are blank.",
        ("tmg",),
        _write_tmg,
    ),
    "events": _Export(
        "Events", "What the method chosen in Review flags, with reasons.", ("csv", "xlsx"), _write_events
    ),
    "decisions": _Export(
        "Decisions",
        "Those in force. Load the file into another workspace to repeat the review.",
        ("csv", "xlsx"),
        _write_decisions,
    ),
    "aadt": _Export(
        "AADT", "One figure for each site, direction and year, with its range and grade.", ("csv", "xlsx"), _write_aadt
    ),
    "classes": _Export(
        "Classes", "AADT by vehicle class and the heavy share, each with its grade.", ("csv", "xlsx"), _write_classes
    ),
    "speeds": _Export(
        "Speeds", "The mean speed and the 85th percentile, each with its grade.", ("csv", "xlsx"), _write_speeds
    ),
    "statistics": _Export(
        "Annual statistics",
        "The three formulas and the design hour, measured and filled.",
        ("csv", "xlsx"),
        _write_statistics,
    ),
    "factors": _Export(
        "Factors", "The table that expands short counts, for all sites.", ("csv", "xlsx"), _write_factors
    ),
    "settings": _Export(
        "Settings",
        "Methods, remembered columns and site details, for rebuilding the same clean counts.",
        ("json",),
        _write_settings,
    ),
}


def layout(view: View) -> Component:
    scope = html.P("Exports cover the site in the bar, or all sites, for all of their period.", className="hint")
    cards = html.Div([_export_card(name) for name in _EXPORTS], className="gallery three")
    return html.Div([scope, cards, slow_part("export-file"), dcc.Store(id="export-wanted")], className="stack")


def _export_card(name: str) -> Component:
    export = _EXPORTS[name]
    buttons = [
        button([icon("download"), f" {_FORMAT_LABELS[format]}"], {"export": name, "format": format})
        for format in export.formats
    ]
    return card(html.H2(export.title), html.P(export.about, className="hint"), html.Div(buttons, className="toolbar"))


def _make_export(app_state: AppState, view: View, wanted: Mapping | None) -> Component:
    if not wanted:
        return None
    export = _EXPORTS[wanted["export"]]
    format = wanted["format"]
    name = f"{export.title.lower()}.{ending_of(format)}"
    remarks: list[str] = []
    try:
        address = offer_download(
            app_state, view, name, lambda file: remarks.extend(export.write(view, format, file) or ())
        )
    except InputError as refusal:
        return notice(f"{export.title} not written.", str(refusal))
    text = " ".join([f"{export.title} written.", *remarks])
    return html.P([f"{text} ", html.A("Download again", href=address, id={"download": 0})])


def register(app: dash.Dash, app_state: AppState) -> None:
    register_slow(app, app_state, "export-file", [Input("export-wanted", "data")], partial(_make_export, app_state))
    # Starts the download as soon as its link appears.
    app.clientside_callback(
        "(address) => address && lanewatch.download(address) || ''",
        Output({"download": MATCH}, "title"),
        Input({"download": MATCH}, "href"),
    )

    @app.callback(Input({"export": ALL, "format": ALL}, "n_clicks"), prevent_initial_call=True)
    def ask_for_export(clicks: list) -> None:
        if any(clicks):
            # The click counts make a second click on the same button a new request.
            dash.set_props("export-wanted", {"data": {**dash.ctx.triggered_id, "clicks": clicks}})
