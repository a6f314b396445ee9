"""What an import would do, site by site. Nothing is stored here."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analytics.counts import COUNTS, HOUR, SiteCounts, TravelTimes, as_counts, as_travel_times
from analytics.errors import InputError
from analytics.progress import stepwise
from analytics.wording import counted, listed
from data.readers import Reading
from data.workspace.changes import SiteChange, rows_to_store
from data.workspace.count_plan import FileSite, plan_counts, with_interval_of
from data.workspace.file_details import merge_details
from data.workspace.fitting import Misfit, fitted_times
from data.workspace.keyed_rows import differences
from data.workspace.matching import SiteMatcher
from data.workspace.notices import Notice
from data.workspace.site_rows import site_key
from data.workspace.store import Workspace
from data.workspace.waiting import read_waiting

_UNMATCHED_NAMED = 12


class ImportPlan:
    """`notices` has those that concern no stored site. The others come with each of `changes`."""

    def __init__(self, workspace: Workspace, reading: Reading, replacing: bool = False) -> None:
        self._workspace = workspace
        self._reading = reading
        self._replacing = replacing
        self._matcher = SiteMatcher(workspace, reading.details.values())
        self._has_one_stamp = _has_one_stamp(reading)
        self._planned: dict[str, tuple[SiteChange, list[FileSite]]] = {}
        self.notices: list[Notice] = []
        self._match_sites()

    def changes(self) -> Iterator[SiteChange]:
        """Work out one site at a time, so that a caller need not hold them all. This can be gone through once."""
        for key in stepwise(list(self._planned), lambda key: f"Comparing {self._planned[key][0].site}"):
            change, file_sites = self._planned.pop(key)
            # Copies, so that the tables worked out from each site do not pile up.
            file_sites = [replace(each, series=each.series and replace(each.series)) for each in file_sites]
            try:
                self._plan_values(change, file_sites)
            except Misfit as misfit:
                raise InputError(f"{misfit} Import it under another name with --site.") from None
            self._plan_details(change, file_sites)
            if not change.stored and isinstance(change.incoming, SiteCounts):
                self._note_look_alike(change)
            yield change

    def version_of(self, change: SiteChange) -> int | None:
        """Return the version that a change was worked out against. A site with no count left has one too."""
        return change.stored.version if change.stored else self._matcher.state_of(change.site)["version"]

    def _match_sites(self) -> None:
        reading = self._reading
        stored_sites = {site_key(site.name): site for site in self._workspace.sites()}
        details = {site_key(name): given for name, given in reading.details.items()}
        withdrawn = {site_key(name): keys for name, keys in reading.withdrawn.items()}
        entries = [(series.site, series) for series in reading.sites]
        with_values = {site_key(name) for name, _ in entries}
        others = {site_key(name): name for name in (*reading.withdrawn, *reading.details)}
        unmatched = []
        for name, series in (*entries, *((name, None) for key, name in others.items() if key not in with_values)):
            given = details.get(site_key(name), {})
            site, route, notice = self._matcher.match(name, given)
            stored = stored_sites.get(site_key(site))
            if not (series or stored or site_key(site) in self._planned):
                unmatched.append(site)
                continue
            change, file_sites = self._planned.setdefault(site_key(site), (SiteChange(site, stored), []))
            file_sites.append(FileSite(name, route, series, withdrawn.get(site_key(name)), given))
            if notice:
                change.notices.append(notice)
        if unmatched:
            text = (
                f"No site in the workspace matches {counted(len(unmatched), 'site')} for which the files have no "
                f"counts, so nothing is stored for {listed(unmatched, _UNMATCHED_NAMED)}. Import the counts first."
            )
            self.notices.append(Notice(text))

    def _plan_values(self, change: SiteChange, file_sites: Sequence[FileSite]) -> None:
        stored = change.stored
        kinds = {series.kind for series in (stored, *(each.series for each in file_sites)) if series}
        if len(kinds) > 1:
            raise Misfit(
                f"{change.site} has counts in one of the workspace and the file, and travel times in the other."
            )
        if not any(each.series or each.withdrawn is not None for each in file_sites):
            return
        if kinds != {COUNTS}:
            self._plan_times(change, [as_travel_times(each.series) for each in file_sites if each.series])
            return
        earlier = as_counts(self._workspace.counts(stored)) if stored else None
        if earlier and self._has_one_stamp:
            stamps_end = any(table.options.stamps == "end" for table in self._reading.tables)
            file_sites = [with_interval_of(earlier, each, stamps_end, change.notices) for each in file_sites]
        waiting = read_waiting(self._workspace.count_files, stored)
        plan_counts(change, file_sites, earlier, waiting, self._replacing)

    def _plan_times(self, change: SiteChange, segments: Sequence[TravelTimes]) -> None:
        if len(segments) > 1:
            raise InputError(f"The files have {change.site} under two of its names. Import them one at a time.")
        for segment in segments:
            change.incoming = replace(segment, site=change.site)
            change.added = len(segment.rows)
            if change.stored:
                earlier = as_travel_times(self._workspace.counts(change.stored))
                change.incoming = fitted_times(earlier, segment)
                change.added = len(rows_to_store(earlier.rows, segment.rows, replacing=False))
                change.differences = differences(earlier.rows, segment.rows)

    def _plan_details(self, change: SiteChange, file_sites: Sequence[FileSite]) -> None:
        state = self._matcher.state_of(change.site)
        # A site that was merged into this one only fills the gaps, as its details did at the merge.
        own_route = self._workspace.former_names().own_route(change.site)
        given: dict = {}
        for file_site in file_sites:
            is_merged = bool(file_site.route.rank) and file_site.route is not own_route
            for name, value in file_site.details.items():
                if isinstance(value, dict):
                    given[name] = {**given.get(name, {}), **value}
                elif not is_merged or name not in {*state["details"], *given}:
                    given[name] = value
        self._plan_timezone(change, file_sites, given)
        if given.get("code") and given["code"] != state["details"].get("code"):
            state_code = given.get("state_code") or state["details"].get("state_code")
            if holder := self._matcher.other_holder(change.site, given["code"], state_code):
                text = f"{change.site}: the files give it the code {given.pop('code')}, which stays with {holder}."
                change.notices.append(Notice(text))
        merged = merge_details(state, given)
        if change.stored and change.added and "counted" in merged.changed:
            text = f"{change.site}: the files count {given['counted']}, which its stored counts were not said to."
            change.notices.append(Notice(f"{text} If those are another kind of traffic, use another --site."))
        change.details = given
        change.changed_details = merged.changed
        change.notices += [Notice(f"{change.site}: {remark}") for remark in merged.remarks]

    def _plan_timezone(self, change: SiteChange, file_sites: Sequence[FileSite], given: dict) -> None:
        """The stored counts are in the site's time zone, so no file changes it."""
        zones = (each.series.timezone for each in file_sites if each.series)
        file_zone = next(filter(None, zones), None) or given.get("timezone")
        given.pop("timezone", None)
        site_zone = self._matcher.state_of(change.site)["details"].get("timezone")
        if file_zone and not site_zone:
            given["timezone"] = file_zone
        elif file_zone and file_zone != site_zone:
            text = f"{change.site}: the files were read in the time zone {file_zone}. The site's stays {site_zone}."
            change.notices.append(Notice(text))

    def _note_look_alike(self, change: SiteChange) -> None:
        other = self._matcher.look_alike(change.site)
        stored = self._workspace.find(other) if other else None
        if other and (not stored or stored.kind == COUNTS):
            text = f"{change.site} is a new site, with a name much like {other}."
            change.notices.append(Notice.to_merge_sites(text, change.site, other))


def _has_one_stamp(reading: Reading) -> bool:
    """Whether nothing showed the reader an interval, so that it assumed an hour."""
    if any(table.options.interval for table in reading.tables):
        return False
    if any(series.interval != HOUR or series.rows.time.min() != series.rows.time.max() for series in reading.sites):
        return False
    stamps = {site_key(series.site): series.rows.time.min() for series in reading.sites}
    return all(
        (keys.time == stamps.get(site_key(name), keys.time.min())).all() for name, keys in reading.withdrawn.items()
    )
