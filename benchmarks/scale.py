"""Time and memory for a simulated network. Give the numbers of sites; by default 100 and 1000."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil
from playwright.sync_api import Page

from analytics.counts import SiteCounts
from analytics.evaluation import plant
from benchmarks.bench import COMMAND, print_table
from benchmarks.browser import YEAR_STATE, chromium, drawn, lanewatch_on, serving, wait
from data.demo.traffic import ordinary_site
from data.tables import counts_table
from data.writers import write_csv


def simulated_year(seed: int) -> SiteCounts:
    """An hourly year of six lanes with eight events. Each loses two days, and one in five a month too."""
    counts, _ = plant(ordinary_site(f"S{seed}", seed), seed, each=1)
    day = counts.rows.time.dt.day_of_year - 20 - 7 * seed % 300
    lost = day.isin([0, 9]) | (day.between(10, 39) & (seed % 5 == 0))
    return counts.with_rows(counts.rows[~lost])


def write_network(folder: Path, sites: int) -> list[Path]:
    """A hundred sites go to a file."""
    paths = [folder / f"part {part}.csv" for part in range(-(-sites // 100))]
    for part, path in enumerate(paths):
        seeds = range(100 * part, min(sites, 100 * part + 100))
        with path.open("wb") as file:
            write_csv(
                (counts_table(simulated_year(seed)).iloc[:, :5] for seed in seeds),
                file,
            )
    return paths


def cost(*arguments: object) -> str:
    """Seconds, and the peak memory of the command and its workers together."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(member.memory_info().rss for member in (process, *process.children())))
        time.sleep(0.1)
    assert not process.returncode, arguments
    return f"{time.perf_counter() - start:.0f} s, {peak / 1e9:.2f} GB"


def page_waits(workspace: Path) -> dict[str, str]:
    """The first visit after a start, and a later one. Sites is timed until it has the state of the year."""
    queue = drawn("#review-chart")
    press = "document.body.dispatchEvent(new KeyboardEvent('keydown', {key: 'a', bubbles: true}))"
    with chromium() as page:
        with serving(lanewatch_on(workspace)) as url:
            waits = {"Sites": two_visits(page, url, "{}, '/sites'", YEAR_STATE)}
        with serving(lanewatch_on(workspace)) as url:
            waits["All-sites queue"] = two_visits(page, url, "{site: '*'}, '/'", queue)
            waits["Decision there"] = f"{statistics.median(wait(page, press, queue, 2000) for _ in range(5)):,.0f} ms"
        with serving(lanewatch_on(workspace)) as url:
            waits["Sites, restarted right after"] = two_visits(page, url, "{}, '/sites'", YEAR_STATE)
            two_visits(page, url, "{site: '*'}, '/'", queue)
            wait(page, press, queue)
            page.wait_for_timeout(30_000)
        with serving(lanewatch_on(workspace)) as url:
            waits["Restarted 30 s after"] = two_visits(page, url, "{}, '/sites'", YEAR_STATE)
    return waits


def two_visits(page: Page, url: str, target: str, state: str) -> str:
    seconds = []
    for _ in range(2):
        page.goto(f"{url}nowhere")
        page.get_by_text("no such page").wait_for()
        seconds.append(wait(page, f"lanewatch.address.go({target})", state) / 1000)
    return ", then ".join(f"{each:.1f} s" for each in seconds)


def rows(sizes: list[int]) -> Iterator[dict]:
    for sites in sizes:
        with tempfile.TemporaryDirectory() as folder:
            paths, workspace = write_network(Path(folder), sites), Path(folder) / "workspace"
            yield {
                "Site-years": f"{sites:,}",
                "CSV": f"{sum(path.stat().st_size for path in paths) / 1e6:,.0f} MB",
                "Import": cost("import", *paths, "--workspace", workspace),
                "Scan": cost("events", "--workspace", workspace),
                "AADT": cost("aadt", "--workspace", workspace),
                "Workspace": f"{sum(path.stat().st_size for path in workspace.rglob('*')) / 1e6:,.0f} MB",
                **page_waits(workspace),
            }


if __name__ == "__main__":
    print_table(rows(list(map(int, sys.argv[1:])) or [100, 1000]))
