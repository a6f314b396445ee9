"""The figures that a lead has signed. The record only grows: signing again, or withdrawing, is one more entry."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from data.workspace.site_rows import site_id
from data.workspace.store import Workspace


class SignedFigure(NamedTuple):
    """An empty direction is the whole site."""

    direction: str
    aadt: float
    low: float
    high: float
    grade: str


class SignOff(NamedTuple):
    """One with no figures withdraws the one before. `inputs` has a SHA-256 for each thing that they came from."""

    site: str
    year: int
    figures: tuple[SignedFigure, ...]
    inputs: Mapping[str, str]
    version: str
    signed_by: str
    signed_at: pd.Timestamp


def add_signoffs(workspace: Workspace, signoffs: Sequence[SignOff]) -> None:
    with workspace.database.writing() as connection:
        for each in signoffs:
            content = (json.dumps(each.figures), json.dumps(each.inputs), each.version)
            row = (site_id(connection, each.site), each.year, *content, each.signed_by, each.signed_at.isoformat())
            connection.execute("INSERT INTO signoffs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", row)


def signoff_record(workspace: Workspace) -> list[SignOff]:
    """Return every entry, oldest first, under its site's present name."""
    query = "SELECT signoffs.*, name FROM signoffs JOIN sites ON sites.id = site ORDER BY signoffs.id"
    with workspace.database.reading() as connection:
        return [
            SignOff(
                row["name"],
                row["year"],
                tuple(SignedFigure(*figure) for figure in json.loads(row["figures"])),
                json.loads(row["inputs"]),
                row["version"],
                row["signed_by"],
                pd.Timestamp(row["signed_at"]),
            )
            for row in connection.execute(query)
        ]


def signoffs_in_force(workspace: Workspace) -> dict[tuple[str, int], SignOff]:
    """Return by site and year the latest entry, unless that is a withdrawal."""
    latest = {(each.site, each.year): each for each in signoff_record(workspace)}
    return {key: each for key, each in latest.items() if each.figures}
