"""The whole workspace in brief. Each summary is one small record on disk, so that a large network opens at once."""

import time
from collections.abc import Callable
from typing import TypeVar

from analytics.annual import Aadt, SiteQueue, site_queue
from analytics.cache import CACHE, Key
from analytics.counts import ALWAYS, periods_text
from analytics.progress import report
from analytics.registry import DEFAULT_METHOD
from data.runner import digest_of
from data.study import Study
from data.workspace import decisions_in_force, settings_json

Result = TypeVar("Result")

# A mistyped lane can have many periods, and the dialog has them all.
_PERIODS_NAMED = 3
# With fewer sites, working the summaries out when they are asked for takes under a second.
_FEWEST_TO_REFRESH = 100
# A reviewer at work does not pause this long, and so is not slowed down.
_PAUSE_SECONDS = 15


def site_queues(study: Study) -> list[SiteQueue]:
    """Return what is still to decide at each site and segment."""

    def work() -> list[SiteQueue]:
        rows = study.all_rows([site.name for site in study.workspace.sites()], DEFAULT_METHOD)
        return [site_queue(name, of_site) for name, of_site in rows.items()]

    return _kept(study, "site queues", work)


def part_time_lanes(study: Study) -> dict[str, str]:
    """Return by site, in words, the lanes that are not always in service."""

    def work() -> list[tuple[str, str]]:
        texts = []
        for name, summary in study.sites.permanent_network().summaries.items():
            service = zip(summary.lane_days.lanes, summary.service, strict=True)
            parts = [f"{lane.label} {periods_text(when[:_PERIODS_NAMED])}" for lane, when in service if when != ALWAYS]
            texts.append((name, "; ".join(parts)))
        return texts

    return dict(_kept(study, "part-time lanes", work))


def whole_site_figures(study: Study) -> list[Aadt]:
    """Return every count site's figure for each of its years."""

    def work() -> list[Aadt]:
        by_site = study.cleaner().aadt([site.name for site in study.workspace.count_sites()])
        return [figure for figures in by_site.values() for figure in figures if not figure.direction]

    return _kept(study, "whole-site figures", work)


def _kept(study: Study, what: str, work: Callable[[], Result]) -> Result:
    state = study.until_changed("state", lambda: _state(study), study.sites.sources())
    return CACHE.get(Key(what, "", state), work, study.sites.disk)


def _state(study: Study) -> str:
    """Return a text that stands for all the counts, details, settings and decisions."""
    fingerprints = [source.fingerprint for source in study.sites.sources().values()]
    decisions = [(each.span.site, *each.effect) for each in decisions_in_force(study.workspace)]
    return digest_of(fingerprints, settings_json(study.workspace), decisions)


def refresh_after_a_pause(study: Study) -> None:
    """Bring a large network's summaries up to date, so that they are ready at the next visit, even after a restart.

    It is for a background job, which the next decision cancels. A network that was never scanned is left alone.
    """
    count_sites = study.sites.count_sites()
    if len(count_sites) < _FEWEST_TO_REFRESH:
        return
    for _ in range(_PAUSE_SECONDS):
        time.sleep(1)
        report(0)
    if len(study.sites.outlines(count_sites, complete=False)) == len(count_sites):
        site_queues(study)
        part_time_lanes(study)
        whole_site_figures(study)
