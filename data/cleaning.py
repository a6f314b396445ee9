"""Clean counts and annual statistics for a scanner's sites, given their decisions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.annual import Annual, annual_statistics
from analytics.calendar import Calendar
from analytics.counts import SiteCounts
from analytics.decisions import Decision, standing
from analytics.errors import CannotRun
from analytics.filling.clean import SOURCES, Clean, clean, without_faults
from analytics.filling.trial import fill_trial
from analytics.network.pulse import Network, Pulse, pulse_of
from data.cache import digest_of
from data.memo import Memo
from data.scanner import Scanner
from data.site_details import calendar_of


@dataclass(frozen=True)
class CleaningTask:
    counts: SiteCounts
    decisions: Sequence[Decision]
    calendar: Calendar
    neighbours: Sequence[Pulse]


@dataclass(frozen=True)
class SiteStatistics:
    """`raw` is before any decision; `measured` leaves out what is faulty or estimated; `filled` estimates it."""

    site: str
    raw: list[Annual]
    measured: list[Annual]
    filled: list[Annual]
    # Lane-intervals by the source of their clean count, and how many of the estimates replace a faulty count.
    sources: dict[str, int]
    replaced: int


def clean_site(task: CleaningTask) -> Clean:
    return clean(task.counts, task.decisions, task.calendar, task.neighbours)


def site_statistics(task: CleaningTask) -> SiteStatistics:
    counts, cleaned = task.counts, clean_site(task)
    measured = annual_statistics(counts, ~cleaned.faulty & ~counts.marked_estimated)
    filled = annual_statistics(cleaned.as_counts()) if not np.isnan(cleaned.values).all() else measured
    sources = dict(zip(SOURCES, np.bincount(cleaned.source.ravel(), minlength=len(SOURCES)).tolist(), strict=True))
    replaced = int((cleaned.faulty & ~np.isnan(counts.values)).sum())
    return SiteStatistics(
        counts.site, annual_statistics(counts, ~counts.marked_estimated), measured, filled, sources, replaced
    )


def _trial(task: CleaningTask) -> pd.DataFrame | None:
    try:
        return fill_trial(without_faults(task.counts, task.decisions), task.calendar, task.neighbours)
    except CannotRun:
        return None


def _pulse_without_faults(task: tuple[SiteCounts, Sequence[Decision]]) -> Pulse:
    return pulse_of(without_faults(*task))


class Cleaner:
    """For one state of the decisions. Results in `memo` outlive it, and are keyed by all that they depend on."""

    def __init__(
        self, scanner: Scanner, decisions: Mapping[str, Sequence[Decision]] | None = None, memo: Memo | None = None
    ) -> None:
        self._scanner, self._decisions, self._memo = scanner, decisions or {}, memo or Memo(4)

    def _faults(self, name: str) -> str:
        """Stands for the site's counts and what is set aside; a real or rejected verdict elsewhere changes nothing."""
        source = self._scanner.sources()[name]
        own = self._decisions.get(name, ())
        if not any(decision.verdict == "faulty" for decision in own):
            return source.fingerprint
        parts = [
            (sorted(patch.lanes), patch.start, patch.end, decision.value)
            for decision, patches in standing(own, source.lanes)
            if decision.verdict == "faulty"
            for patch in patches
        ]
        return digest_of(source.fingerprint, parts) if parts else source.fingerprint

    @cached_property
    def network(self) -> Network:
        """With each site's faulty spans left out, so that no estimate takes anything from them."""
        scanner, sources = self._scanner, self._scanner.sources()
        pulses = dict(scanner.network().pulses) if len(sources) > 1 else {}
        keys = {name: key for name in pulses if (key := self._faults(name)) != sources[name].fingerprint}
        kept = {name: pulse for name, key in keys.items() if (pulse := scanner.cache.pulse(name, key, "clean pulse"))}
        lacking = [name for name in keys if name not in kept]
        for pulse in scanner.workers.map(
            _pulse_without_faults, lacking, lambda name: (scanner.load(name), self._decisions[name])
        ):
            scanner.cache.keep_pulse(pulse, keys[pulse.site], "clean pulse")
            kept[pulse.site] = pulse
        return Network(pulses | kept)

    def _counted(self, names: Sequence[str]) -> list[str]:
        """Travel times are neither filled nor summed."""
        counted = [name for name in names if not self._scanner.sources()[name].segment]
        if names and not counted:
            raise CannotRun("Filling and annual statistics are for counts, and these are travel times.")
        return counted

    def task(self, name: str) -> CleaningTask:
        calendar = calendar_of(self._scanner.sources()[name].details)
        return CleaningTask(
            self._scanner.load(name), self._decisions.get(name, ()), calendar, self.network.neighbours(name)
        )

    def clean(self, names: Sequence[str]) -> Iterator[Clean]:
        return self._scanner.workers.map(clean_site, self._counted(names), self.task)

    def trials(self, names: Sequence[str]) -> list[pd.DataFrame]:
        return [
            trial for trial in self._scanner.workers.map(_trial, self._counted(names), self.task) if trial is not None
        ]

    def preview(self, decisions: Sequence[Decision], rows: slice) -> Clean:
        """The site as it would be with these decisions too, estimated only in the given rows."""
        task = self.task(decisions[0].span.site)
        wanted = np.zeros(task.counts.values.shape, bool)
        wanted[rows] = True
        return clean(task.counts, [*task.decisions, *decisions], task.calendar, task.neighbours, wanted)

    def statistics(self, names: Sequence[str]) -> list[SiteStatistics]:
        names = self._counted(names)
        keys = {
            name: (
                "statistics",
                name,
                self._faults(name),
                *(self._faults(pulse.site) for pulse in self.network.neighbours(name)),
            )
            for name in names
        }
        found = {name: known for name in names if (known := self._memo.peek(keys[name]))}
        for result in self._scanner.workers.map(
            site_statistics, [name for name in names if name not in found], self.task
        ):
            found[result.site] = self._memo.put(keys[result.site], result)
        return [found[name] for name in names]
