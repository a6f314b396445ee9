"""How long a reviewer waits in Chromium, beside an empty Dash callback."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from playwright.sync_api import Page, sync_playwright

from analytics.evaluation import plant
from benchmarks.bench import COMMAND, print_table
from data.demo.traffic import ordinary_site
from data.readers import Reading
from data.workspace import Workspace, import_reading

# A quick reviewer's pace, and a glance at a page.
_PAUSE_MS = 600
_READING_MS = 1000
# From the end of a drag to letting go of the button.
_LETTING_GO_MS = 100
EMPTY_APP = """
import socket, sys, dash, waitress
app = dash.Dash()
app.layout = [dash.html.Button(id="press"), dash.html.P("0", id="shown")]
app.callback(dash.Output("shown", "children"), dash.Input("press", "n_clicks"))(str)
listener = socket.create_server(("127.0.0.1", 0))
print(f"It is at http://127.0.0.1:{listener.getsockname()[1]}/ now", file=sys.stderr, flush=True)
waitress.serve(app.server, sockets=[listener])
"""
CHART_APP = EMPTY_APP.replace("import socket,", "import pandas, socket,").replace(
    'dash.html.P("0", id="shown")',
    'dash.html.P("0", id="shown"), dash.dcc.Graph(id="chart", figure={"data": [{"y": pandas.Series([1, 3, 2])}]})',
)
# Runs `act`, and gives the milliseconds until the first frame is painted in which `state` is something new.
STOPWATCH = """async ([act, state]) => {
  const read = new Function(`return ${state}`), before = read(), start = performance.now();
  new Function(act)();
  do {
    await new Promise(requestAnimationFrame);
    if (performance.now() - start > 120000) throw new Error(`Nothing came of ${act}`);
  } while (!read() || read() === before);
  await new Promise((resolve) => setTimeout(resolve));
  return performance.now() - start;
}"""
YEAR_STATE = "document.querySelector('#year-state .tile')"


def drawn(selector: str) -> str:
    """An expression for the chart's first series, once it has one."""
    return f"document.querySelector('{selector} .js-plotly-plot')?._fullData?.[0]?._input"


@contextmanager
def serving(command: list) -> Iterator[str]:
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield next(line for line in process.stderr if " is at " in line).split(" is at ")[1].split()[0]
        finally:
            process.kill()


def lanewatch_on(workspace: Path) -> list:
    return [COMMAND, "serve", "--workspace", workspace, "--port", "0", "--no-browser"]


@contextmanager
def chromium() -> Iterator[Page]:
    with sync_playwright() as playwright:
        quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(30_000)
        yield page


def wait(page: Page, act: str, state: str, pause: int = _PAUSE_MS) -> float:
    page.wait_for_timeout(pause)
    return page.evaluate(STOPWATCH, [act, state])


def waits(page: Page, url: str) -> dict[str, list[float]]:
    """Return the milliseconds of each step, each time that it was taken."""
    evidence, lanes = drawn("#review-chart"), drawn("#lanes-timelines")
    page.goto(url)
    page.wait_for_function(f"Boolean({evidence})")
    press = "document.body.dispatchEvent(new KeyboardEvent('keydown', {key: 'a', bubbles: true}))"
    found = {"Decision to next evidence": [wait(page, press, evidence) for _ in range(11)]}
    sites = [f"lanewatch.address.go({{site: '{site}', start: '', end: ''}})" for site in "BABABAB"]
    found["Change of site"] = [wait(page, act, evidence, _READING_MS) for act in sites]
    pages = {
        "/sites": YEAR_STATE,
        "/days": drawn("#daily"),
        "/report": "document.querySelector('#aadt table')",
        "/": evidence,
        "/lanes": lanes,
    }
    for _ in range(5):
        for path, state in pages.items():
            act = f"lanewatch.address.go({{start: '', end: ''}}, '{path}')"
            found.setdefault(f"To {path[1:].title() or 'Review'}", []).append(wait(page, act, state, _READING_MS))
    found["Zoom, until sharpened"] = [zoom(page, lanes, 0.1 * step) for step in range(1, 8)]
    return found


def zoom(page: Page, state: str, left: float) -> float:
    """Drag across a thirtieth of the whole period, and time it from letting go."""
    page.get_by_role("button", name="All", exact=True).click()
    page.wait_for_timeout(_READING_MS)
    box = page.locator("#lanes-timelines .nsewdrag").first.bounding_box()
    assert box
    page.mouse.move(box["x"] + left * box["width"], box["y"] + 30)
    page.mouse.down()
    end = {"clientX": box["x"] + (left + 1 / 30) * box["width"], "clientY": box["y"] + 30, "bubbles": 1}
    page.mouse.move(end["clientX"], end["clientY"], steps=3)
    milliseconds = wait(page, f"document.dispatchEvent(new MouseEvent('mouseup', {end}))", state, _LETTING_GO_MS)
    page.mouse.up()
    return milliseconds


def empty_callback(page: Page) -> float:
    with serving([sys.executable, "-c", EMPTY_APP]) as url:
        page.goto(url)
        page.get_by_text("None").wait_for()
        return statistics.median(wait(page, "press.click()", "shown.textContent") for _ in range(15))


def seconds_to_a_chart(page: Page, command: list, chart: str) -> float:
    """From the command, in a browser that has nothing in its cache."""
    assert page.context.browser
    fresh = page.context.browser.new_page(viewport=page.viewport_size)
    start = time.perf_counter()
    with serving(command) as url:
        fresh.goto(url)
        fresh.wait_for_function(f"Boolean({drawn(chart)})")
        elapsed = time.perf_counter() - start
    fresh.context.close()
    return elapsed


def _cell(times: list[float], empty: float) -> str:
    median = statistics.median(times)
    return f"{median:,.0f} ms, {median / empty:.1f}× ({times[0]:,.0f} ms)"


def print_steps(folder: Path, page: Page) -> None:
    empty = empty_callback(page)
    columns = {}
    for title, days, interval in (("2 years, hourly", 730, "1h"), ("5 years, 5 minutes", 1826, "5min")):
        sites = [
            plant(ordinary_site(name, seed, days, pd.Timedelta(interval)), seed, each=5)[0]
            for seed, name in enumerate("AB")
        ]
        import_reading(Workspace(folder / interval), Reading(sites))
        with serving(lanewatch_on(folder / interval)) as url:
            columns[title] = {step: _cell(times, empty) for step, times in waits(page, url).items()}
    heading = f"Median, times the empty callback's {empty:.0f} ms (first time)"
    print_table(pd.DataFrame(columns).reset_index(names=heading).to_dict("records"))


def print_starts(folder: Path, page: Page) -> None:
    page.goto("about:blank")
    rounds = [
        [
            seconds_to_a_chart(page, [sys.executable, "-c", CHART_APP], "#chart"),
            *(seconds_to_a_chart(page, lanewatch_on(folder / f"demo {number}"), "#review-chart") for _ in range(2)),
        ]
        for number in range(3)
    ]
    plain, first, later = map(statistics.median, zip(*rounds, strict=True))
    row = {
        "Dash with pandas and one chart": f"{plain:.1f} s",
        "Command to usable demo, first time": f"{first:.1f} s, {first / plain:.1f}×",
        "Later": f"{later:.1f} s, {later / plain:.1f}×",
    }
    print_table([row])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, chromium() as opened:
        print_steps(Path(temporary), opened)
        print_starts(Path(temporary), opened)
