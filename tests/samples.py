"""Tiny series and shorthands for the tests."""

from pathlib import Path

import numpy as np
import pandas as pd

from analytics.counts import SiteCounts, Span
from analytics.flagging import Event
from analytics.review import Decision

REFERENCE = Path(__file__).parent / "reference"
START = pd.Timestamp("2021-03-01")


def hour(number):
    return START + pd.Timedelta(hours=number)


def site_of(lanes, name="A", start=START, freq="h", timezone=None):
    """From counts by 'direction lane'."""
    table = pd.DataFrame({tuple(key.partition(" ")[::2]): np.asarray(counts, float) for key, counts in lanes.items()})
    table.index = pd.date_range(start, periods=len(table), freq=freq)
    return SiteCounts.from_table(name, table, timezone)


def one_unnamed_direction(counts):
    """The northbound lanes alone, as a file that names no direction gives them."""
    lanes = {f" {counts.lanes[column].name}": counts.values[:, column] for column in counts.columns("N")}
    return site_of(lanes, counts.site, counts.start)


def span(first, last, direction="N", lanes="", site="A"):
    return Span.of(site, direction, tuple(lanes.split()), hour(first), hour(last))


def event(*where, **named):
    return Event(span(*where, **named), ("volume",), "cluster", 5.0)


def decision(verdict, *where, note="", reviewer="tester", **named):
    return Decision(span(*where, **named), verdict, "", note, reviewer, pd.Timestamp("2026-01-02T10:30"))


def long_rows(*sites):
    return pd.concat(site.rows.assign(site=site.site)[["site", "time", "direction", "lane", "count"]] for site in sites)


def changed(counts, start, hours, change, direction="N", lanes=()):
    """A copy in which `change` was applied to a block of counts."""
    values, start = counts.values.copy(), pd.Timestamp(start)
    rows, columns = counts.between(start, start + pd.Timedelta(hours=hours)), counts.columns(direction, lanes)
    values[rows, columns] = np.round(change(values[rows, columns]))
    return counts.with_values(values)
