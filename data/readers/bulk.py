"""What lets a whole network be read in little memory: a few sites at a time, and narrow types while rows wait."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from data.readers.header import Table
from data.readers.layout import Layout

COUNTS_AT_ONCE = 3_000_000
_TYPES = {"seconds": (np.uint32, np.int64), "count": (np.float32, np.float64)}


def in_batches(table: Table, layout: Layout) -> Iterator[Table]:
    """A large table as several of about equal size, each with whole sites."""
    batches = -(-len(table.body) * len(layout.count_columns) // COUNTS_AT_ONCE)
    places = layout.roles.get("site", ())
    if batches < 2 or not places or (table.profile and table.profile.from_site):
        yield table
        return
    sites = table.body.columns[places[0]]
    pieces = np.array_split(sites.codes, batches)
    sizes = np.sum([np.bincount(piece, minlength=len(sites.cells)) for piece in pieces], axis=0)
    batch_of = np.minimum((np.cumsum(sizes) - sizes / 2) * batches // len(table.body), batches - 1)
    # Footers and rows with no site are judged among good rows, as they would be in a small table.
    large = (sizes >= np.median(sizes[sizes > 0]) / 2) & np.array([bool(cell) for cell in sites.cells])
    batch_of[~large] = batch_of[large].min(initial=batches)
    for batch in np.unique(batch_of):
        yield replace(table, body=table.body.take(np.flatnonzero((batch_of == batch)[sites.codes])))


def narrowed(rows: pd.DataFrame) -> pd.DataFrame:
    """The same values in half the bytes, where they fit exactly."""
    narrow = {name: rows[name].to_numpy().astype(kind) for name, (kind, _) in _TYPES.items()}
    return rows.assign(**{name: own for name, own in narrow.items() if np.array_equal(own, rows[name], equal_nan=True)})


def widened(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.astype({name: kind for name, (_, kind) in _TYPES.items()})
