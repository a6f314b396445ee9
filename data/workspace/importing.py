"""Adding counts to a workspace without losing what is there."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from analytics.counts import ROW_KEY, Lane, SiteCounts
from analytics.errors import InputError
from analytics.phrases import counted, duration_text
from analytics.progress import stepwise
from analytics.resample import resample
from data.readers.assemble import extent_problem, mixes_totals_and_parts
from data.readers.names import one_spelling
from data.readers.options import ReadOptions
from data.readers.reader import Reading, read_files
from data.workspace.files import checksum
from data.workspace.store import StoredSite, Workspace

OVERLAP_CHOICES = ("keep", "replace")
# A site's name and a file's day belong to that file alone.
_NOT_REMEMBERED = ("site", "day", "sheet", "route_trip")


@dataclass(frozen=True, eq=False)
class SiteChange:
    """What importing would do to one site. `differences` has ROW_KEY, `earlier` and `count`."""

    incoming: SiteCounts
    stored: StoredSite | None
    added: int
    differences: pd.DataFrame

    @property
    def text(self) -> str:
        if not self.stored:
            return (
                f"new segment, {counted(self.added, 'reading')}"
                if self.incoming.segment
                else f"new site, {counted(self.added, 'count')}"
            )
        parts = [f"{counted(self.added, 'count')} added"] * bool(self.added)
        parts += [f"{len(self.differences):,} differ"] * bool(len(self.differences))
        return ", ".join(parts) or "nothing new"


class Disagreement(InputError):
    """The files differ from what is stored, and the user has not said which to believe."""


def read_for(workspace: Workspace, paths: Sequence[Path], options: ReadOptions, into: Reading | None = None) -> Reading:
    """Read with the settings that this workspace remembers for each header."""

    def recall(signature: str) -> ReadOptions | None:
        given = workspace.setting(f"mapping:{signature}")
        return ReadOptions.from_given(given) if given else None

    return read_files(paths, options, recall, into)


def plan_change(workspace: Workspace, incoming: SiteCounts) -> SiteChange:
    stored = workspace.find(incoming.site)
    if not stored:
        return SiteChange(incoming, None, len(incoming.rows), pd.DataFrame())
    earlier = workspace.counts(stored)
    incoming = _fitted_to(earlier, incoming)
    shared = differences(earlier.rows, incoming.rows, all_shared=True)
    return SiteChange(incoming, stored, len(incoming.rows) - len(shared), shared[shared.earlier != shared["count"]])


def differences(earlier: pd.DataFrame, later: pd.DataFrame, all_shared: bool = False) -> pd.DataFrame:
    shared = (
        earlier[[*ROW_KEY, "count"]].rename(columns={"count": "earlier"}).merge(later[[*ROW_KEY, "count"]], on=ROW_KEY)
    )
    return shared if all_shared else shared[shared.earlier != shared["count"]]


def _fitted_to(earlier: SiteCounts, incoming: SiteCounts) -> SiteCounts:
    """The incoming counts in the stored site's spelling and interval."""
    other_name = "Import it under another name with --site."
    if bool(earlier.segment) != bool(incoming.segment):
        raise InputError(
            f"{earlier.site} has counts in one of the workspace and the file, and travel times in the other. "
            f"{other_name}"
        )
    if earlier.segment and incoming.segment:  # travel times are never summed; they share the finer grid
        segment = incoming.segment if incoming.segment.order is not None else earlier.segment
        interval = pd.Timedelta(math.gcd(earlier.interval.value, incoming.interval.value))
        return replace(incoming, site=earlier.site, interval=interval, segment=segment)
    if earlier.interval % incoming.interval:
        stored_as, given_as = duration_text(earlier.interval), duration_text(incoming.interval)
        raise InputError(
            f"{earlier.site} is stored in intervals of {stored_as}, and the file has {given_as}. {other_name}"
        )
    names = {
        role: one_spelling(incoming.rows[role], earlier.rows[role].cat.categories) for role in ("direction", "lane")
    }
    renamed = SiteCounts.from_rows(
        earlier.site, incoming.interval, incoming.rows.assign(**names), earlier.timezone or incoming.timezone
    )
    fitted = resample(renamed, earlier.interval)
    lanes = {*earlier.lanes, *fitted.lanes}
    if (fitted.start - earlier.start) % earlier.interval:
        raise InputError(
            f"{earlier.site} is stored in intervals that start at other minutes than the file's. {other_name}"
        )
    if mixes_totals_and_parts(pd.DataFrame(lanes, columns=["direction", "lane"])):
        raise InputError(
            f"{earlier.site} is divided into directions or lanes in only one of the workspace and the file. "
            f"{other_name}"
        )
    if problem := extent_problem(
        earlier.site, min(earlier.start, fitted.start), max(earlier.end, fitted.end), earlier.interval, len(lanes)
    ):
        raise InputError(problem)
    return fitted


def import_reading(
    workspace: Workspace, reading: Reading, paths: Sequence[Path] = (), overlap: str | None = None
) -> dict[str, str]:
    """Add everything or nothing, and say what happened to each site.

    Where the files differ from stored counts, `overlap` says whether to keep those or replace them.
    """
    versions, outcome, disagreements = [], {}, []
    fixes_files: dict[str, str] = {}
    for site in stepwise(reading.sites, lambda site: f"Storing {site.site}"):
        # A copy, so that the tables worked out from each site do not pile up.
        change = plan_change(workspace, replace(site))
        outcome[change.incoming.site] = change.text + (
            f" ({'kept' if overlap == 'keep' else 'replaced'})" if len(change.differences) else ""
        )
        if len(change.differences) and not overlap:
            disagreements.append(_disagreement_text(change))
        elif not disagreements and (change.added or (len(change.differences) and overlap == "replace")):
            versions.append(
                workspace.write_counts(
                    _merged(workspace, change, overlap),
                    change.stored.version if change.stored else None,
                    _stored_fixes(workspace, reading, change, fixes_files),
                )
            )
    if disagreements:
        remedy = (
            "Nothing was imported. Give --overlap keep to add only what is new, or --overlap replace; replaced counts "
            "stay on record."
        )
        raise Disagreement("\n".join([*disagreements[:10], remedy]))
    if versions:
        files = [{"name": path.name, "sha256": checksum(path)} for path in paths]
        workspace.commit(versions, files, reading.tables[0].options.given() if reading.tables else {})
        for signature, table in {table.signature: table for table in reading.tables}.items():
            given = {name: value for name, value in table.options.given().items() if name not in _NOT_REMEMBERED}
            if given != workspace.setting(f"mapping:{signature}", {}):
                workspace.save_setting(f"mapping:{signature}", given)
    return outcome


def _stored_fixes(workspace: Workspace, reading: Reading, change: SiteChange, written: dict[str, str]) -> str | None:
    """The file with a corridor's GPS fixes, old and new; written once for all its segments."""
    earlier = change.stored.summary.get("fixes") if change.stored else None
    corridor = change.incoming.segment.corridor if change.incoming.segment else ""
    if corridor in reading.fixes and corridor not in written:
        parts = [*([workspace.read_rows(earlier, corridor)] if earlier else []), reading.fixes[corridor]]
        written[corridor] = workspace.write_rows(pd.concat(parts).drop_duplicates(["trip", "time"]))
    return written.get(corridor, earlier)


def _merged(workspace: Workspace, change: SiteChange, overlap: str | None) -> SiteCounts:
    incoming = change.incoming
    if not change.stored:
        return incoming
    rows = pd.concat([workspace.counts(change.stored).rows, incoming.rows], ignore_index=True)
    rows = rows.drop_duplicates(ROW_KEY, keep="last" if overlap == "replace" else "first")
    return SiteCounts.from_rows(incoming.site, incoming.interval, rows, incoming.timezone, incoming.segment)


def _disagreement_text(change: SiteChange) -> str:
    lines = [
        f"{change.incoming.site}: the files disagree with the workspace on {counted(len(change.differences), 'count')}:"
    ]
    for direction, lane, time, _, earlier, count in change.differences.head(5).itertuples(index=False, name=None):
        lines.append(
            f"  {time:%Y-%m-%dT%H:%M} {Lane(direction, lane).label}: {earlier:g} stored, {count:g} in the file"
        )
    return "\n".join(lines)


def replaced_counts(workspace: Workspace, name: str) -> pd.DataFrame:
    """Every stored count of a site that a later import replaced."""
    history = workspace.history(name)
    columns = ["site", "direction", "lane", "time", "count", "replaced_by", "replaced_at"]
    parts = [
        differences(workspace.rows(before), workspace.rows(after))
        .rename(columns={"count": "replaced_by", "earlier": "count"})
        .assign(site=name, replaced_at=pd.Timestamp(record["imported_at"]))[columns]
        for (before, _), (after, record) in itertools.pairwise(history)
    ]
    return pd.concat(parts) if parts else pd.DataFrame(columns=columns)
