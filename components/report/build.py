"""Puts the report together as one HTML file."""

import base64
import gzip
import importlib.metadata
import json
from collections.abc import Collection, Sequence
from functools import cache

import jinja2
import pandas as pd
from markupsafe import Markup

from analytics.counts import COUNTS
from analytics.progress import stepwise
from analytics.registry import METHODS
from analytics.settings import SETTINGS
from analytics.wording import counted, day_text, listed, period_text
from components.charts.timelines import Period
from components.report.aadt_tables import vehicles_text
from components.report.events import accepted_entries, presented_by_default
from components.report.sections import Choice, report_section
from components.report.summary import summary_page
from components.server.routes import PLOTLY_FILE
from components.shared.theme import Figure
from components.shared.threshold_control import threshold_words
from data.study import Study
from data.workspace import StoredSite, stored_report_items

# All the events' charts together may take this much, which keeps forty sites under 10 MB with plotly.js too.
_CHART_BYTES = 5_000_000


def report_html(
    study: Study,
    sites: Sequence[StoredSite],
    method: str,
    period: Period,
    left_out: Collection[str] = (),
    title: str = "",
    presented: Collection[str] | None = None,
) -> str:
    """Return the report.

    `left_out` and `presented` have ids of accepted events, and tokens of added views. By default the presentation has
    the main events and all the views.
    """
    rows = study.rows_in_period(sites, method, period)
    entries = [entry for site in sites for entry in accepted_entries(site, rows[site.name]) if entry.id not in left_out]
    items = stored_report_items(study.workspace, set(rows))
    if presented is None:
        presented = {*presented_by_default(entries), *items}
    if names := [site.name for site in sites if site.kind == COUNTS]:
        # Asked for together, so that they are worked out on all the cores.
        study.cleaner().aadt(names)
        study.cleaner().statistics(names)
    groups = _grouped(sites)
    choice = Choice(entries, presented, _CHART_BYTES // len(groups))
    sections = [
        report_section(study, group, rows, period, choice)
        for group in stepwise(groups, lambda group: group[0].group_name)
    ]
    added = [{**item, "is_presented": token in presented} for token, item in items.items() if token not in left_out]
    subject = sections[0]["name"] if len(sections) == 1 else _subject(groups)
    start, end = period
    return _template().render(
        title=title or f"Traffic count review: {subject}",
        period=period_text(start.normalize(), end.ceil("D")),
        written=day_text(pd.Timestamp.now()),
        version=importlib.metadata.version("lanewatch"),
        is_demo=study.is_demo,
        summary=summary_page(study, sites, rows, entries, period),
        sites=sections,
        added_items=added,
        method=_method_description(study, method),
        inputs=_input_files(study, sites),
        plotly=_packed_plotly() if any("figure" in item for item in added) else "",
    )


def _subject(groups: Sequence[Sequence[StoredSite]]) -> str:
    count_sites = sum(group[0].kind == COUNTS for group in groups)
    numbers = {"site": count_sites, "corridor": len(groups) - count_sites}
    return listed(counted(number, noun) for noun, number in numbers.items() if number)


def _grouped(sites: Sequence[StoredSite]) -> list[list[StoredSite]]:
    """Return each count site alone, and the segments of each corridor together."""
    groups: dict[tuple[str, str], list[StoredSite]] = {}
    for site in sites:
        groups.setdefault((site.kind, site.group_name), []).append(site)
    return list(groups.values())


def _method_description(study: Study, name: str) -> dict[str, str]:
    method = METHODS[name]
    saved = study.given_settings(name)
    settings = []
    for setting in method.settings:
        default = method.threshold if setting == "threshold" else SETTINGS[setting].shown
        if value := saved.get(setting) or default:
            words = threshold_words(value) if setting in ("threshold", "shoulder") else value
            settings.append(f"{SETTINGS[setting].label.lower()}: {words}")
    return {"title": method.title, "description": method.description, "settings": "; ".join(settings)}


def _input_files(study: Study, sites: Sequence[StoredSite]) -> list[dict[str, str]]:
    """Return the name, checksum, import date and read options of each file behind the sites."""
    imports = {record["import"]: record for site in sites for _, record in study.workspace.history(site.name)}
    files = []
    for record in imports.values():
        for file in json.loads(record["files"]):
            imported = day_text(pd.Timestamp(record["imported_at"]))
            options = ", ".join(f"{name} {value}" for name, value in json.loads(record["options"]).items())
            files.append({**file, "imported": imported, "options": options})
    return files


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("components", "report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["vehicles"] = vehicles_text
    environment.filters["as_json"] = _figure_json
    return environment.get_template("report.html")


def _figure_json(figure: Figure) -> Markup:
    text = json.dumps(figure, default=float)
    # WebGL traces do not print.
    text = text.replace('"scattergl"', '"scatter"')
    # Markup in a name must not end the script element.
    return Markup(text.replace("<", "\\u003c"))


@cache
def _packed_plotly() -> str:
    """Return plotly.js, compressed. It draws the views that were added, and is in the file so that it opens offline."""
    return base64.b64encode(gzip.compress(PLOTLY_FILE.read_bytes(), mtime=0)).decode()
