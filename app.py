"""Builds and serves the dashboard. `python app.py` starts it."""

import logging
import os
import socket
import sys
import threading
import webbrowser
from pathlib import Path

import dash
import waitress

from analytics.errors import InputError
from components.pages import router
from components.server import access, routes
from components.server.large_requests import checking_channel
from components.server.state import AppState
from data.runner import Workers
from data.workspace import Workspace, stored_accounts

LOOPBACK = "127.0.0.1"
# Without --port, the first free port is taken, starting from Dash's usual one.
_FIRST_PORT = 8050
_PORTS_TRIED = 50
# Each slow part of each open page holds a thread while it waits for its job, so Waitress's four are too few.
_THREADS = 12


def create_app(
    workspace: Workspace,
    demo: bool = False,
    workers: Workers | None = None,
    password: str | None = None,
    host: str = LOOPBACK,
) -> dash.Dash:
    app_state = AppState(workspace, prefer_demo=demo, workers=workers)
    app = dash.Dash(
        "lanewatch",
        title="Lanewatch",
        update_title="",
        assets_folder=str(Path(__file__).with_name("assets")),
        external_stylesheets=routes.STYLESHEETS,
        external_scripts=routes.SCRIPTS,
        index_string=router.INDEX_PAGE,
        suppress_callback_exceptions=True,
        on_error=router.show_error,
    )
    access.guard(app.server, access.Gate(app_state.user_study, password, not access.is_loopback(host)))
    routes.register(app.server, app_state)
    router.register(app, app_state)
    return app


def serve(
    workspace: Workspace,
    port: int | None = None,
    open_browser: bool = True,
    demo: bool = False,
    workers: Workers | None = None,
    host: str = LOOPBACK,
) -> None:
    """Serve the dashboard until the process is stopped."""
    password = os.environ.get(access.PASSWORD_VARIABLE)
    if not password and not access.is_loopback(host) and not stored_accounts(workspace):
        raise InputError(
            f"Others can reach --host {host}, so it needs a login. Set {access.PASSWORD_VARIABLE}, or add an "
            "account with `lanewatch users add NAME`."
        )
    listener = _listen(host, port)
    app = create_app(workspace, demo, workers, password, host)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # it warns of every request that has to wait
    server = waitress.create_server(
        app.server, sockets=[listener], threads=_THREADS, max_request_body_size=routes.MOST_UPLOAD_BYTES
    )
    server.channel_class = checking_channel(app.server.extensions["gate"])
    address = _address(host, listener.getsockname()[1])
    print(
        f"Lanewatch is at {address} with the workspace {workspace.folder}. Ctrl+C stops it.",
        file=sys.stderr,
        flush=True,
    )
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()


def _address(host: str, port: int) -> str:
    """Return the URL to open on this machine."""
    if host in ("0.0.0.0", "::", ""):
        return f"http://localhost:{port}/"
    if ":" in host:
        return f"http://[{host}]:{port}/"
    return f"http://{host}:{port}/"


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    candidates = range(_FIRST_PORT, _FIRST_PORT + _PORTS_TRIED) if port is None else [port]
    for candidate in candidates:
        try:
            return socket.create_server((host, candidate), family=family)
        except OSError as error:
            # A failed look-up of the host has a negative number, which the system has no words for.
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "there is no such host"
    raise InputError(f"Port {candidate} of {host} cannot be used: {reason}. Choose another with --port or --host.")


if __name__ == "__main__":
    try:
        serve(Workspace(os.environ.get("LANEWATCH_WORKSPACE")))
    except InputError as error:
        sys.exit(f"lanewatch: {error}")
