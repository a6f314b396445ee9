"""What the server answers besides Dash: libraries' files, decisions, settings, uploads and downloads."""

import importlib.resources
import importlib.util
import mimetypes
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import flask

from analytics.counts import Lane, Span
from analytics.errors import InputError
from analytics.registry import METHODS
from analytics.settings import SETTINGS, Settings
from components.server.shown import register_shown_routes
from components.server.stamps import parse_time, stamp
from components.server.state import AppState
from components.server.users import CURRENT_USER
from data.readers import FILE_BYTES
from data.workspace import Overruling, ReadOnly, Target, decide, refuse_if_read_only

STYLESHEETS: list[Any] = ["/bootstrap/bootstrap.min.css", "/bootstrap/font/bootstrap-icons.min.css"]
# Dash would fetch Plotly only when its first chart is due, and some charts are drawn without Dash.
SCRIPTS: list[Any] = ["/plotly.min.js"]
PLOTLY_FILE = Path(str(importlib.resources.files("plotly"))) / "package_data" / "plotly.min.js"
MOST_UPLOAD_BYTES = FILE_BYTES
# The libraries' files change only with an upgrade, so the browser may keep them for a day.
_LIBRARY_KEPT_SECONDS = 24 * 3600
# Windows takes these from its registry, which often has .js as text/plain. A browser then refuses the scripts.
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".csv": "text/csv",
    ".json": "application/json",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}


def register(server: flask.Flask, app_state: AppState) -> None:
    for ending, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, ending)

    @server.errorhandler(InputError)
    def explain(error: InputError) -> tuple[dict, int]:
        # On 409 the browser asks whether to overrule the other reviewer.
        status = {Overruling: 409, ReadOnly: 403}.get(type(error), 400)
        return {"error": str(error)}, status

    _register_libraries(server)
    _register_decisions(server, app_state)
    _register_settings(server, app_state)
    _register_files(server, app_state)
    register_shown_routes(server, app_state)


def _register_libraries(server: flask.Flask) -> None:
    # Found without importing it: the package is wanted only for its copy of Bootstrap.
    package = importlib.util.find_spec("flask_bootstrap")
    assert package and package.origin
    folder = Path(package.origin).parent / "static/bootstrap5/css"

    @server.get("/bootstrap/<path:name>")
    def bootstrap_file(name: str) -> flask.Response:
        return flask.send_from_directory(folder, name, max_age=_LIBRARY_KEPT_SECONDS)

    @server.get(SCRIPTS[0])
    def plotly_file() -> flask.Response:
        return flask.send_file(PLOTLY_FILE, "text/javascript", max_age=_LIBRARY_KEPT_SECONDS)


def _register_decisions(server: flask.Flask, app_state: AppState) -> None:
    @server.get("/api/revision")
    def revision() -> dict:
        return {"revision": app_state.study.workspace.log.revision()}

    @server.post("/api/decide")
    def decide_targets() -> dict:
        body = flask.request.get_json()
        try:
            targets = [_parse_target(item) for item in body["targets"]]
            texts = {name: str(body.get(name, "")) for name in ("verdict", "note", "reviewer", "origin", "batch")}
            since = None if body.get("since") is None else int(body["since"])
            value = None if body.get("value") is None else float(body["value"])
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError("The request is not a decision. Reload the page.") from None
        user = CURRENT_USER.get()
        texts |= {"reviewer": user.name(texts["reviewer"]), "origin": user.origin(texts["origin"])}
        revision = decide(app_state.study.workspace, targets, value=value, since=since, **texts)
        app_state.note_decision()
        return {"revision": revision}

    @server.post("/api/undo")
    def undo() -> dict:
        body = flask.request.get_json()
        if not isinstance(body, dict):
            raise InputError("The request is not an undo. Reload the page.")
        texts = {name: str(body.get(name) or "") for name in ("reviewer", "origin", "site", "batch")}
        log = app_state.study.workspace.log
        user = CURRENT_USER.get()
        name, origin = user.name(texts["reviewer"]), user.origin(texts["origin"])
        by_name = user.is_known_by_name(texts["reviewer"])
        undone, revision = log.undo(name, origin, texts["site"] or None, texts["batch"], by_name)
        app_state.note_decision()
        spans = [{**_span_json(decision.span), "measure": decision.measure} for decision in undone]
        return {"revision": revision, "undone": spans}


def _parse_target(item: Mapping) -> Target:
    site = str(item["site"])
    spans = tuple(_parse_span(site, span) for span in item["patches"])
    narrowed_from = tuple(_parse_span(site, span) for span in item.get("narrowedFrom", []))
    faulty_spans = tuple(_parse_span(site, span) for span in item.get("ifFaulty", []))
    cause, suggested, measure = (str(item.get(name, "")) for name in ("cause", "suggested", "measure"))
    fault_in = None if item.get("faultIn") is None else str(item["faultIn"])
    return Target(site, spans, cause, narrowed_from, suggested, faulty_spans, measure, fault_in)


def _parse_span(site: str, item: Mapping) -> Span:
    start = parse_time(item["start"])
    end = parse_time(item["end"])
    if not (start and end and start < end):
        raise InputError("Give a start and an end, with the end after the start.")
    return Span(site, frozenset(Lane(*lane) for lane in item["lanes"]), start, end)


def _span_json(span: Span) -> dict[str, str]:
    return {"site": span.site, "direction": span.direction, "start": stamp(span.start), "end": stamp(span.end)}


def _register_settings(server: flask.Flask, app_state: AppState) -> None:
    @server.post("/api/settings")
    def save_settings() -> dict:
        """The body is {method: {setting: text}}."""
        body = flask.request.get_json()
        if not isinstance(body, dict) or not all(_are_settings(method, texts) for method, texts in body.items()):
            raise InputError("The request is not a change of settings. Reload the page.")
        for texts in body.values():
            Settings.parse(texts)  # first, so that nothing is saved if any value is refused
        changed = [app_state.study.save_settings(method, texts) for method, texts in body.items()]
        return {"changed": any(changed)}


def _are_settings(method: str, texts: object) -> bool:
    if method not in METHODS or not isinstance(texts, dict):
        return False
    return all(name in SETTINGS and isinstance(text, str) for name, text in texts.items())


def _register_files(server: flask.Flask, app_state: AppState) -> None:
    @server.put("/api/uploads/<batch>")
    def upload(batch: str) -> dict:
        refuse_if_read_only()
        request = flask.request
        app_state.uploads.receive(batch, request.args.get("name", ""), request.stream, request.content_length)
        return {}

    @server.get("/api/downloads/<batch>")
    def download(batch: str) -> flask.Response:
        path = app_state.downloads.paths(batch)[0]
        return flask.send_file(path, as_attachment="show" not in flask.request.args)
