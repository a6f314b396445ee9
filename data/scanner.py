"""Runs methods over a set of sites, a site at a time, and keeps the results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from analytics.annual import with_impact
from analytics.counts import Lane, Segment, SiteCounts
from analytics.errors import CannotRun
from analytics.method import Findings, Surroundings
from analytics.network.evidence import with_network_evidence
from analytics.network.pulse import Network, Pulse, pulse_of
from analytics.registry import DEFAULT_METHOD, method_named
from analytics.settings import Settings
from analytics.travel.incidents import join_incidents
from data.cache import ResultCache, digest_of
from data.memo import Memo
from data.site_details import calendar_of
from data.workers import Workers

# Up to this many sites, one site's queue waits for the others so as to say what they saw.
_SMALL_NETWORK = 40


@dataclass(frozen=True)
class Source:
    """A site that can be loaded. Its fingerprint changes whenever its counts or details do."""

    name: str
    fingerprint: str
    details: Mapping[str, Any]
    lanes: Sequence[Lane]
    segment: Segment | None
    load: Callable[[], SiteCounts]


@dataclass(frozen=True)
class Task:
    """Everything that the work on one site needs, so that it can run anywhere."""

    counts: SiteCounts
    method: str
    settings: Settings
    surroundings: Surroundings
    keep_scores: bool = False


def run_task(task: Task) -> tuple[Findings, Pulse | None]:
    """A method that cannot run gives its reason as a remark. The queue's baseline gives the site's pulse for free."""
    try:
        findings = method_named(task.method).run(task.counts, task.settings, task.surroundings)
    except CannotRun as reason:
        findings = Findings(remarks=(str(reason),), ran=False)
    pulse = None
    if not task.counts.segment:
        findings = replace(findings, events=tuple(with_impact(task.counts, event) for event in findings.events))
        pulse = pulse_of(task.counts) if task.method == DEFAULT_METHOD else None
    return findings if task.keep_scores else replace(findings, scores=()), pulse


def sources_of(sites: Sequence[SiteCounts], details: Mapping[str, Any] | None = None) -> dict[str, Source]:
    """For counts that are already in memory."""
    # A copy is loaded each time, so that what is worked out from it does not stay in memory with the site.
    return {
        counts.site: Source(
            counts.site,
            counts.site,
            {"timezone": counts.timezone, **(details or {})},
            replace(counts).lanes,
            counts.segment,
            partial(replace, counts),
        )
        for counts in sites
    }


class Scanner:
    def __init__(
        self,
        sources: Callable[[], Mapping[str, Source]],
        cache: ResultCache | None = None,
        workers: Workers | None = None,
    ) -> None:
        self.sources, self.cache, self.workers = sources, cache or ResultCache(), workers or Workers()
        self._counts, self._scored, self._networks = Memo(6), Memo(48), Memo(2)
        self._incidents = Memo(200)
        self._listed: dict[tuple[str, str], tuple[str, Findings]] = {}
        self._finished: dict[str, tuple[object, Findings]] = {}
        self._pulses: dict[str, tuple[str, Pulse]] = {}

    def counts(self, name: str) -> SiteCounts:
        source = self.sources()[name]
        return self._counts.get((name, source.fingerprint), source.load)

    def load(self, name: str) -> SiteCounts:
        """Without pushing the sites in view out of memory."""
        source = self.sources()[name]
        return self._counts.peek((name, source.fingerprint)) or source.load()

    def corridor_of(self, name: str) -> list[str]:
        """The segments of this one's corridor, in order; itself alone if its place is unknown."""
        own = self.sources()[name].segment
        if not own or own.order is None:
            return [name]
        segments = ((source.segment, other) for other, source in self.sources().items())
        placed = (
            (segment.order, other)
            for segment, other in segments
            if segment and segment.corridor == own.corridor and segment.order is not None
        )
        return [other for _, other in sorted(placed)]

    def _companions(self, name: str, method: str, settings: Settings) -> tuple[tuple[Pulse, ...], str | None]:
        """The neighbouring sites and the segment before, where the method uses them."""
        corridor = self.corridor_of(name) if method == "probe-space" else [name]
        uses_network = method_named(method).uses_network and not self.sources()[name].segment
        return self.network().neighbours(name, settings.neighbours) if uses_network else (), [None, *corridor][
            corridor.index(name)
        ]

    def surroundings(self, name: str, method: str, settings: Settings) -> Surroundings:
        neighbours, upstream = self._companions(name, method, settings)
        return Surroundings(
            calendar_of(self.sources()[name].details), neighbours, self.load(upstream) if upstream else None
        )

    def key(self, name: str, method: str, settings: Settings) -> str:
        """Stands for everything that the site's result depends on."""
        neighbours, upstream = self._companions(name, method, settings)
        sites = [
            self.sources()[own].fingerprint for own in (name, upstream, *(pulse.site for pulse in neighbours)) if own
        ]
        return digest_of(sites, [getattr(settings, setting) for setting in method_named(method).settings])

    def _task(self, counts: SiteCounts, method: str, settings: Settings, keep_scores: bool) -> Task:
        return Task(counts, method, settings, self.surroundings(counts.site, method, settings), keep_scores)

    def run_on(self, counts: SiteCounts, method: str, settings: Settings) -> Findings:
        """For a changed copy of a site. Nothing is kept."""
        return run_task(self._task(counts, method, settings, keep_scores=True))[0]

    def scored(self, name: str, method: str, settings: Settings) -> Findings:
        """One site's findings with their scores."""
        key = self.key(name, method, settings)
        return self._scored.get(
            (name, method, key),
            lambda: self._keep(name, method, key, *run_task(self._task(self.counts(name), method, settings, True))),
        )

    def all_scored(self, names: Sequence[str], method: str, settings: Settings) -> Iterator[Findings]:
        results = self.workers.map(run_task, names, lambda name: self._task(self.load(name), method, settings, True))
        return (findings for findings, _ in results)

    def _keep(self, name: str, method: str, key: str, findings: Findings, pulse: Pulse | None) -> Findings:
        if not self._known(name, method, key):
            self._listed[name, method] = key, replace(findings, scores=())
            self.cache.keep_findings(name, method, key, findings)
        if pulse and not self._known_pulse(name):
            self._keep_pulse(pulse)
        return findings

    def _known(self, name: str, method: str, key: str) -> Findings | None:
        if self._listed.get((name, method), ("",))[0] != key:
            if not (stored := self.cache.findings(name, method, key)):
                return None
            self._listed[name, method] = key, stored
        return self._listed[name, method][1]

    def events(self, names: Sequence[str], method: str, settings: Settings) -> dict[str, Findings]:
        """By site, its events and remarks. Only sites whose counts or settings changed are worked out."""
        corridors = {tuple(self.corridor_of(name)) for name in names if self.sources()[name].segment}
        keys = {
            name: self.key(name, method, settings) for name in (*names, *(name for own in corridors for name in own))
        }
        found = {name: known for name in keys if (known := self._known(name, method, keys[name]))}
        wanted = [name for name in keys if name not in found]
        if len(wanted) == 1 and not self.workers.scheduler:
            found[wanted[0]] = replace(self.scored(wanted[0], method, settings), scores=())
        else:
            results = self.workers.map(
                run_task, wanted, lambda name: self._task(self.load(name), method, settings, False)
            )
            for result, name in zip(results, wanted, strict=True):
                found[name] = self._keep(name, method, keys[name], *result)
        for corridor in corridors if method != "hampel" else ():
            joined = self._incidents.get(
                (method, *(keys[name] for name in corridor)),
                partial(join_incidents, {name: found[name].events for name in corridor}),
            )
            found |= {name: replace(found[name], events=joined[name]) for name in corridor}
        counted = [name for name in names if not self.sources()[name].segment]
        if method == DEFAULT_METHOD and counted and len(self.sources()) > 1:
            network = self.network(complete=len(self.sources()) <= _SMALL_NETWORK or len(names) > _SMALL_NETWORK)
            found |= {name: self._with_network(name, keys[name], found[name], network) for name in counted}
        return {name: found[name] for name in names}

    def _with_network(self, name: str, key: str, findings: Findings, network: Network) -> Findings:
        if self._finished.get(name, (None,))[0] != (key, network):
            events = (
                with_network_evidence(findings.events, network.pulses[name], network.neighbours(name))
                if name in network.pulses
                else findings.events
            )
            self._finished[name] = (key, network), replace(findings, events=events)
        return self._finished[name][1]

    def _known_pulse(self, name: str) -> Pulse | None:
        fingerprint = self.sources()[name].fingerprint
        if self._pulses.get(name, ("",))[0] != fingerprint:
            if not (stored := self.cache.pulse(name, fingerprint)):
                return None
            self._pulses[name] = fingerprint, stored
        return self._pulses[name][1]

    def _keep_pulse(self, pulse: Pulse) -> None:
        fingerprint = self.sources()[pulse.site].fingerprint
        self._pulses[pulse.site] = fingerprint, pulse
        self.cache.keep_pulse(pulse, fingerprint)

    def network(self, complete: bool = True) -> Network:
        """Of all the sites; or, if that would take long, of those already scanned."""
        sources = {name: source for name, source in self.sources().items() if not source.segment}
        everything = tuple((name, source.fingerprint) for name, source in sources.items())
        if whole := self._networks.peek(everything):
            return whole
        lacking = [name for name in sources if not self._known_pulse(name)]
        for pulse in self.workers.map(pulse_of, lacking if complete else [], self.load):
            self._keep_pulse(pulse)
        left_out = set() if complete else set(lacking)
        known = tuple(entry for entry in everything if entry[0] not in left_out)
        return self._networks.get(known, lambda: Network({name: self._pulses[name][1] for name, _ in known}))
