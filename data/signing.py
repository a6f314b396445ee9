"""Signing off a site's year, and telling when later counts or decisions would change the signed figure."""

import hashlib
import importlib.metadata
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from analytics.annual import NO_GRADE, PROVISIONAL_GRADE, READY, Aadt, readiness
from analytics.errors import InputError
from analytics.registry import DEFAULT_METHOD
from analytics.wording import day_text, listed
from data.study import Study
from data.tables import SIGNED_COLUMNS, aadt_table
from data.workspace import EXPANSION, SignedFigure, SignOff, add_signoffs, now, signoffs_in_force

# Each input that is hashed, as a sentence names it.
INPUTS = {
    "counts": "the site's counts",
    "decisions": "its decisions",
    "settings": "its details or the settings",
    "network": "other sites' counts or faults",
}


class Signed(NamedTuple):
    """A figure as it was signed. `change` says how the present one differs, and is empty if it does not."""

    figure: SignedFigure
    signoff: SignOff
    change: str

    @property
    def sentence(self) -> str:
        signoff = self.signoff
        signed = f"Signed as {self.figure.aadt:,.10g} by {signoff.signed_by} on {day_text(signoff.signed_at)}."
        return f"{signed} {self.change}".strip()


def sign(
    study: Study, names: Sequence[str], year: int, signed_by: str, seen: Mapping[str, float] | None = None
) -> None:
    """Sign all the sites' figures for a year, or none. `seen` has the AADTs that the signer was looking at."""
    if not signed_by.strip():
        raise InputError("A sign-off needs your name.")
    before = study.workspace.database.stamp()
    signoffs = []
    for name, all_figures in study.cleaner().aadt(names).items():
        figures = [figure for figure in all_figures if figure.year == year]
        _refuse_unready(name, year, figures)
        if seen is not None and seen.get(name) != figures[0].aadt:
            raise InputError(f"The AADT of {name} has just changed, so nothing was signed. Reload the page.")
        kept = tuple(SignedFigure(each.direction, each.aadt, each.low, each.high, each.grade) for each in figures)
        signoffs.append(SignOff(name, year, kept, input_hashes(study, name), _version(), signed_by.strip(), now()))
    if study.workspace.database.stamp() != before:
        raise InputError("Someone changed the workspace just now, so nothing was signed. Try again.")
    add_signoffs(study.workspace, signoffs)


def _refuse_unready(name: str, year: int, figures: Sequence[Aadt]) -> None:
    """The whole site's figure comes first."""
    if not figures:
        raise InputError(f"{name} has no counts in {year}, so nothing was signed.")
    if readiness(figures[0]) != READY:
        state = "has no AADT" if figures[0].grade == NO_GRADE else "is provisional"
        raise InputError(f"{name} {state} in {year}, so nothing was signed. {figures[0].reason}")


def withdraw(study: Study, names: Sequence[str], year: int, signed_by: str) -> None:
    in_force = signoffs_in_force(study.workspace)
    if unsigned := [name for name in names if (name, year) not in in_force]:
        raise InputError(f"There is no sign-off of {year} at {listed(unsigned)}, so nothing was withdrawn.")
    add_signoffs(study.workspace, [SignOff(name, year, (), {}, _version(), signed_by, now()) for name in names])


def awaiting_signature(study: Study, figures: Sequence[Aadt]) -> list[Aadt]:
    """Return the figures that are ready, and were never signed or have changed since."""
    signed = signed_figures(study, figures)
    standing = {key for key, each in signed.items() if not each.change}
    ready = (figure for figure in figures if readiness(figure) == READY)
    return [figure for figure in ready if (figure.site, figure.direction, figure.year) not in standing]


def _version() -> str:
    return importlib.metadata.version("lanewatch")


def _sha256(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def input_hashes(study: Study, name: str) -> dict[str, str]:
    """A count file is named by its content, so its name stands for it. No hash depends on a site's name."""
    workspace = study.workspace
    site = workspace.site(name)
    decisions = [each.effect for each in workspace.log.decisions(name)]
    service = sorted(site.stated_service.items())
    settings = (site.details, service, study.given_settings(DEFAULT_METHOD), workspace.setting(EXPANSION))
    others = [
        state
        for other, state in study.until_changed("site states", lambda: _site_states(study)).items()
        if other != name
    ]
    contents = {"counts": site.files, "decisions": decisions, "settings": settings, "network": sorted(others)}
    return {what: _sha256(content) for what, content in contents.items()}


def _site_states(study: Study) -> dict[str, str]:
    """Return, for each count site, a hash of what the others may borrow from it."""
    decisions = study.workspace.log.by_site()
    return {
        site.name: _sha256([site.files, study.sites.faults(site.name, decisions.get(site.name, ()))])
        for site in study.workspace.count_sites()
    }


def signed_figures(study: Study, figures: Iterable[Aadt]) -> dict[tuple[str, str, int], Signed]:
    """Return, by site, direction and year, what was signed of each of the present figures."""
    in_force = signoffs_in_force(study.workspace)
    found = {}
    for figure in figures:
        signoff = in_force.get((figure.site, figure.year))
        if not signoff:
            continue
        for signed in signoff.figures:
            if signed.direction == figure.direction:
                change = _change(study, signoff, signed, figure)
                found[figure.site, figure.direction, figure.year] = Signed(signed, signoff, change)
    return found


def _change(study: Study, signoff: SignOff, signed: SignedFigure, figure: Aadt) -> str:
    is_newly_provisional = figure.grade == PROVISIONAL_GRADE and signed.grade != PROVISIONAL_GRADE
    if figure.aadt == signed.aadt and not is_newly_provisional:
        return ""
    if figure.grade == NO_GRADE:
        present = "There is now no figure"
    elif figure.aadt == signed.aadt:
        present = "It is now provisional"
    else:
        provisionally = ", provisionally" if is_newly_provisional else ""
        present = f"It would now be {figure.aadt:,.10g} ({round(figure.aadt - signed.aadt, 1):+,.10g}){provisionally}"
    hashes = input_hashes(study, figure.site)
    changed = [words for what, words in INPUTS.items() if hashes[what] != signoff.inputs.get(what)]
    if signoff.version != _version():
        changed.append(f"Lanewatch, from version {signoff.version}")
    return (
        f"{present}, after changes to {listed(changed)}." if changed else f"{present}, with other options or methods."
    )


def signed_without_counts(study: Study, names: Iterable[str] | None, figures: Iterable[Aadt]) -> list[str]:
    """Say which signed years have lost their counts, and so have no figure to stand beside. None is all sites."""
    present = {(figure.site, figure.year) for figure in figures}
    wanted = None if names is None else set(names)
    return [
        f"{site} was signed as {signoff.figures[0].aadt:,.10g} for {year}, and now has no counts in that year."
        for (site, year), signoff in signoffs_in_force(study.workspace).items()
        if (site, year) not in present and (wanted is None or site in wanted)
    ]


def signed_aadt_table(study: Study | None, by_site: Mapping[str, Sequence[Aadt]]) -> pd.DataFrame:
    """Return the table of AADTs with what was signed beside each. Files, which have no study, have nothing signed."""
    figures = [figure for of_site in by_site.values() for figure in of_site]
    signed = signed_figures(study, figures) if study else {}
    cells = []
    for figure in figures:
        each = signed.get((figure.site, figure.direction, figure.year))
        cells.append(
            (each.figure.aadt, each.signoff.signed_by, each.signoff.signed_at, each.change)
            if each
            else (math.nan, "", pd.NaT, "")
        )
    return aadt_table(by_site).join(pd.DataFrame(cells, columns=SIGNED_COLUMNS))


def signed_tally(study: Study, figures: Iterable[Aadt]) -> str:
    """Say how many of some whole-site figures are signed, and which of those would now differ; nothing if none is."""
    signed = signed_figures(study, figures)
    changed = [site for (site, _, _), each in signed.items() if each.change]
    since = f" Changed since: {listed(changed, 3)}." if changed else ""
    return f"{len(signed):,} {'is' if len(signed) == 1 else 'are'} signed.{since}" if signed else ""
