"""Reading files for a workspace, each site with the options that are remembered for it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from analytics.counts import TravelTimes, natural_key
from analytics.errors import InputError
from analytics.wording import listed
from data.readers import NoCounts, Note, Reading, ReadOptions, Recall, read_files
from data.workspace.matching import SiteMatcher
from data.workspace.notices import Notice
from data.workspace.remembered import Given, Remembered, flags_text, site_part
from data.workspace.site_rows import state_key
from data.workspace.store import Workspace

# One site's options, by the signature of a header.
_ByHeader = dict[str, Given]
# With these, the reader still finds every site that it would find without them.
_ONLY_MOVING_STAMPS = {"timezone", "utc", "stamps"}


@dataclass
class RecalledReading(Reading):
    """A reading whose sites may each have been read with options of their own."""

    # By a site's name as read, the site's options that it was read with, given or remembered.
    site_options: dict[str, _ByHeader] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def read_for(
    workspace: Workspace,
    paths: Sequence[Path],
    options: ReadOptions,
    into: RecalledReading | None = None,
    recall: bool = True,
) -> RecalledReading:
    """Read with `options`, completed by those that the workspace remembers unless `recall` is false.

    As with `read_files`, `into` keeps what was understood even when an error follows.
    """
    reading = into or RecalledReading()
    reader = _RecallingReader(workspace, paths, options, reading)
    if recall:
        reader.read()
    else:
        reader.read_as_told()
    return reading


def names_in(reading: Reading) -> list[str]:
    """Return the sites for which the files have counts, or withdraw some."""
    return list(dict.fromkeys([*(series.site for series in reading.sites), *reading.withdrawn]))


def remembered_name(reading: Reading, name: str) -> str:
    """Return the name that a site's options are kept under. Two states may use the same one."""
    state = reading.details.get(name, {}).get("state_code")
    return f"{name} (state {state})" if state_key(state) else name


class _RecallingReader:
    """Which sites a file has is known only once it is read, so it is read again if the first guess did not suit."""

    def __init__(
        self, workspace: Workspace, paths: Sequence[Path], options: ReadOptions, reading: RecalledReading
    ) -> None:
        self._workspace = workspace
        self._paths = paths
        self._options = options
        self._told = options.given()
        self._reading = reading
        self._remembered = cache(partial(Remembered, workspace))

    def read(self) -> None:
        guessed = self._read_with_guess()
        wanted = self._wanted_options()
        groups = _grouped(wanted)
        if groups and groups[0][0] != guessed:
            self._read(self._reading, groups[0][0])
        for by_header, names in groups[1:]:
            other = RecalledReading()
            self._read(other, by_header)
            _take_sites(self._reading, other, names)
        if len(groups) > 1:
            for by_header, names in groups:
                flags = _flags(by_header) or "none of the other sites' settings"
                self._reading.notes.append(Note(listed(names), f"Read with {flags}."))
        self._reading.site_options = {
            name: {signature: by_header.get(signature, {}) | site_part(self._told) for signature in self._signatures()}
            for name, by_header in wanted.items()
        }

    def read_as_told(self) -> None:
        _read_or_withdraw(self._paths, self._options, None, self._reading)
        left_out: dict[str, list[str]] = {}
        for signature in self._signatures():
            for name, given in self._known_options(signature).items():
                if flags := flags_text(self._not_told(given or {})):
                    left_out.setdefault(flags, []).append(name)
        for flags, names in left_out.items():
            self._reading.notices.append(Notice(f"{listed(names)}: read without {flags}, unlike the earlier files."))

    def _read_with_guess(self) -> _ByHeader:
        """Read with the options of the site that last had each header, and return those."""
        guessed: _ByHeader = {}

        def recall(signature: str, is_retry: bool) -> ReadOptions | None:
            likeliest = self._not_told(self._remembered(signature).likeliest)
            if likeliest and (likeliest.keys() <= _ONLY_MOVING_STAMPS) != is_retry:
                guessed[signature] = likeliest
            return self._recalled(guessed, signature)

        # The files may be unreadable just with the guess, or just without it.
        for is_retry in (False, True):
            guessed.clear()
            try:
                _read_or_withdraw(self._paths, self._options, partial(recall, is_retry=is_retry), self._reading)
            except InputError:
                if not any(self._remembered(signature).likeliest for signature in self._signatures()):
                    raise
            else:
                return guessed
        # Neither the refusal nor the dialog's controls may come from the options of what could be another site.
        self._read(self._reading, {})
        return {}

    def _read(self, reading: Reading, by_header: _ByHeader) -> None:
        _read_or_withdraw(self._paths, self._options, partial(self._recalled, by_header), reading)

    def _recalled(self, by_header: _ByHeader, signature: str) -> ReadOptions | None:
        given = {**self._remembered(signature).for_header, **by_header.get(signature, {})}
        return ReadOptions.from_given(given) if given else None

    def _signatures(self) -> list[str]:
        return list(dict.fromkeys(table.signature for table in self._reading.tables))

    def _not_told(self, given: Mapping) -> Given:
        return {name: value for name, value in given.items() if name not in self._told}

    def _known_options(self, signature: str) -> dict[str, Given | None]:
        """Return, for each site of the files, what is remembered for it and this header; None for a new site."""
        remembered = self._remembered(signature)
        reading = self._reading
        if not (remembered.by_name or remembered.unassigned):
            return {name: {} for name in names_in(reading)}
        matcher = SiteMatcher(self._workspace, reading.details.values())
        known = {}
        for name in names_in(reading):
            site = self._workspace.find(matcher.match(name, reading.details.get(name, {})).site)
            known[name] = remembered.of_site(remembered_name(reading, name), site)
        return known

    def _wanted_options(self) -> dict[str, _ByHeader]:
        wanted: dict[str, _ByHeader] = {name: {} for name in names_in(self._reading)}
        for signature in self._signatures():
            known = self._known_options(signature)
            for_new_sites = self._options_for_new_sites(self._remembered(signature), known)
            for name, given in known.items():
                if chosen := self._not_told(for_new_sites if given is None else given):
                    wanted[name][signature] = chosen
        return wanted

    def _options_for_new_sites(self, remembered: Remembered, known: Mapping[str, Given | None]) -> Given:
        """Return them, and tell the user wherever another site's options are used or could have been."""
        new_sites = listed(name for name, given in known.items() if given is None)
        if not new_sites:
            return {}
        beside = [given for given in known.values() if given is not None]
        # One table has one clock.
        if beside and len(self._reading.tables) == 1 and all(given == beside[0] for given in beside):
            self._tell(new_sites, "read with", beside[0], "like the other sites of the file.")
            return beside[0]
        if remembered.unassigned:
            reason = "remembered from an earlier file with this header. Check that this suits it."
            self._tell(new_sites, "new, and read with", remembered.unassigned, reason)
            return remembered.unassigned
        for other, given in reversed(remembered.by_name.items()):
            if self._not_told(given):
                reason = f"which was given for {other} with this header. Give it again if it holds here too."
                self._tell(new_sites, "new, and not read with", given, reason)
                break
        return {}

    def _tell(self, sites: str, verb: str, given: Given, reason: str) -> None:
        if flags := flags_text(self._not_told(given)):
            self._reading.notices.append(Notice(f"{sites}: {verb} {flags}, {reason}"))


def _read_or_withdraw(paths: Sequence[Path], options: ReadOptions, recall: Recall | None, reading: Reading) -> None:
    """Start `reading` anew. Files without a count are of use to a workspace if they withdraw some."""
    vars(reading).update(vars(Reading()))
    try:
        read_files(paths, options, recall, reading)
    except NoCounts:
        if not reading.withdrawn:
            raise
        reading.notes[:] = dict.fromkeys(reading.notes)


def _grouped(wanted: Mapping[str, _ByHeader]) -> list[tuple[_ByHeader, list[str]]]:
    """Return each set of options with the sites that want it, the commonest first."""
    groups: dict[str, tuple[_ByHeader, list[str]]] = {}
    for name, by_header in wanted.items():
        _, names = groups.setdefault(json.dumps(by_header, sort_keys=True), (by_header, []))
        names.append(name)
    return sorted(groups.values(), key=lambda group: -len(group[1]))


def _take_sites(reading: Reading, other: Reading, names: Sequence[str]) -> None:
    """Put some sites as `other` has them in place of those in `reading`."""
    taken = [series for series in other.sites if series.site in names]
    sites = [*(series for series in reading.sites if series.site not in names), *taken]
    reading.sites = sorted(sites, key=lambda series: (series.kind, natural_key(series.site)))
    reading.withdrawn = {name: keys for name, keys in reading.withdrawn.items() if name not in names}
    reading.withdrawn |= {name: keys for name, keys in other.withdrawn.items() if name in names}
    corridors = {series.segment.corridor for series in taken if isinstance(series, TravelTimes)}
    reading.fixes |= {corridor: fixes for corridor, fixes in other.fixes.items() if corridor in corridors}
    reading.notes = [note for note in reading.notes if note.source not in names]
    reading.notes += [note for note in other.notes if note.source in names]


def _flags(by_header: _ByHeader) -> str:
    return " and ".join(dict.fromkeys(map(flags_text, by_header.values())))
