"""A part of a page that may take a while: it shows progress, and can be cancelled.

The work runs as a job on the server, and the browser polls for it. Dash keeps only the answer to a callback's newest
request, and requests may reach the server in any order. So a request never relies on an earlier one: it carries its
visit and the inputs that it wants, and is answered only from a job that was started for both.
"""

import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import dash
from dash import Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from analytics.errors import InputError
from components.server.state import AppState
from components.shared.address import View
from components.shared.widgets import Component, button, meter, notice, say
from data.runner import Job, Jobs

# Each request waits this long for the work, so quick work never shows a progress bar.
_WAIT_SECONDS = 0.6
# The pause between an answer and the next poll. It can be short, because the server does the waiting.
_POLL_MILLISECONDS = 30


def progress_bar(name: str) -> Component:
    parts = [
        html.Span(id=f"{name}-doing", className="hint"),
        meter(f"{name}-done", "Work done"),
        button("Cancel", f"{name}-cancel"),
        # Each answer allows one more tick. With a steady tick, each poll would make Dash drop the answer to the last.
        dcc.Interval(id=f"{name}-poll", interval=_POLL_MILLISECONDS, max_intervals=0),
    ]
    return html.Div(parts, id=f"{name}-progress", className="working", hidden=True)


def slow_part(name: str, className: str = "") -> Component:
    """Return a progress bar, and under it the container that `register_slow` fills."""
    return html.Div([progress_bar(name), html.Div(id=name, className=className)], className="slow")


class _Request(NamedTuple):
    """What a job is wanted for: one building of the page, and the values of the callback's Inputs."""

    visit: int
    input_values: list


class _JobFinder:
    """Gives each request a job that was started for its visit and inputs."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._started_for: WeakKeyDictionary[Job, _Request] = WeakKeyDictionary()
        self._lock = threading.Lock()

    def job_for(self, slot: str, request: _Request, work: Callable[[], Any], restart: bool) -> Job | None:
        """Return the slot's job, started anew if need be, or None if the request is from a page since replaced."""
        with self._lock:
            job = self._jobs.latest(slot)
            if job is not None:
                started_for = self._started_for[job]
                if request.visit < started_for.visit:
                    return None
                if request == started_for and not restart:
                    return job
            self._jobs.start(slot, work)
            job = self._jobs.latest(slot)
            assert job is not None
            self._started_for[job] = request
            return job


def register_slow(
    app: dash.Dash,
    app_state: AppState,
    name: str,
    inputs: Sequence[Input | State],
    work: Callable[..., Any],
    outputs: Sequence[Output] = (),
    waits_for_a_change: bool = False,
) -> None:
    """Call `work(view, *inputs)` in the background. By default its result becomes the children of `name`."""
    result_outputs = list(outputs) or [Output(name, "children")]
    progress_outputs = [
        Output(f"{name}-progress", "hidden"),
        Output(f"{name}-poll", "max_intervals"),
        Output(f"{name}-doing", "children"),
        Output(f"{name}-done", "value"),
    ]
    no_result = [no_update] * len(result_outputs)
    no_progress = [True, no_update, "", "0"]
    poll = Input(f"{name}-poll", "n_intervals")
    cancel = Input(f"{name}-cancel", "n_clicks")
    finder = _JobFinder(app_state.jobs)

    def stopped(*message: str) -> list:
        if outputs:
            say(" ".join(message), is_error=True)
            return [*no_result, *no_progress]
        return [notice(*message), *no_progress]

    def finished(job: Job) -> list:
        if isinstance(job.error, InputError):
            return stopped("This cannot be shown here.", str(job.error))
        if job.error:
            dash.set_props(f"{name}-progress", {"hidden": True})
            raise job.error
        results = job.result if outputs else [job.result]
        return [*results, *no_progress]

    @app.callback(
        output=[*result_outputs, *progress_outputs],
        inputs={"values": list(inputs), "polls": poll, "_clicks": cancel, "address": State("address", "data")},
        prevent_initial_call=waits_for_a_change,
    )
    def answer(values: list, polls: int | None, _clicks: int, address: Mapping) -> list:
        triggers = set(dash.ctx.triggered_prop_ids)
        is_follow_up = bool(triggers) and triggers <= {str(poll), str(cancel)}
        # A State, such as a title being typed, may change while the job runs without calling for a new one.
        input_values = [value for value, source in zip(values, inputs, strict=True) if isinstance(source, Input)]
        view = View.of(app_state.study, address)
        slot = f"{address.get('tab')} {name}"
        request = _Request(view.visit, input_values)
        job = finder.job_for(slot, request, lambda: work(view, *values), restart=not is_follow_up)
        if job is None:
            raise PreventUpdate
        if str(cancel) in triggers:
            job.cancelled = True
        if job.cancelled and app_state.jobs.latest(slot) is job:
            return stopped("Cancelled.", "Change a setting, or reload the page, to start again.")
        # A job may be cancelled or replaced during the wait. The next poll finds out which.
        if job.finished.wait(_WAIT_SECONDS) and not job.cancelled:
            return finished(job)
        next_poll = (polls or 0) + 1
        return [*no_result, False, next_poll, job.text or "Working…", str(job.share)]
