"""Directions and lanes that are totals of a site's others, whether they say so or not."""

import numpy as np
import pandas as pd

from analytics.counts import Lane
from analytics.wording import counted
from data.readers.assemble.frames import lane_numbers
from data.readers.extract.part import Part
from data.readers.notes import Note, all_quoted, quoted
from data.readers.sums import adds_up, find_sums
from data.readers.total_checks import compare_with_total
from data.readers.vocabulary import TOTAL

_TOTAL_DIRECTIONS = (TOTAL, "N+S", "E+W")
# Enough times to tell a sum, spread over the whole period.
_SAMPLE_TIMES = 300
# A total that equals one busy lane, beside dead ones, is told from chance by so many different values.
_LEAST_DIFFERENT_VALUES = 8


def without_totals(rows: pd.DataFrame, site: str, notes: list[Note]) -> pd.DataFrame:
    """Drop one site's totals where their parts are there too. A total with no parts stays, under an empty name."""
    has_total_direction = not set(rows.direction.cat.categories).isdisjoint(_TOTAL_DIRECTIONS)
    if not has_total_direction and TOTAL not in rows.lane.cat.categories:
        return rows
    with_counts = rows.loc[rows["count"].notna(), ["direction", "lane"]].drop_duplicates()
    directions_with_lanes = set(with_counts.direction[with_counts.lane != TOTAL])
    single_directions = set(with_counts.direction) - {"", *_TOTAL_DIRECTIONS}

    is_lane_total = rows.lane == TOTAL
    is_redundant = is_lane_total & rows.direction.isin(directions_with_lanes)
    if single_directions:
        is_redundant |= rows.direction.isin(_TOTAL_DIRECTIONS)
        is_redundant |= is_lane_total & (rows.direction == "")
    if is_redundant.any():
        notes.append(Note(site, f"Left out {counted(is_redundant.sum(), 'total')} whose parts are counted already."))
    rows = rows[~is_redundant]
    return rows.assign(direction=_total_as_empty(rows.direction), lane=_total_as_empty(rows.lane))


def _total_as_empty(names: pd.Series) -> pd.Series:
    return names.astype(str).replace(TOTAL, "").astype("category")


def without_unnamed_totals(site: str, rows: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Drop each lane or direction that is the sum of others, as a direction 3 may be of directions 1 and 2."""
    if len(rows.direction.cat.categories) * len(rows.lane.cat.categories) < 3:  # a sum and its two parts
        return rows
    lanes = lane_numbers(rows)
    series = _sampled(rows, lanes)
    if len(series) < 3:
        return rows
    sums = find_sums(series)
    *others, last = series
    if not sums and len(np.unique(series[last])) >= _LEAST_DIFFERENT_VALUES:
        is_sum = adds_up(series[last], np.sum([series[other] for other in others], axis=0))
        sums = {last: others} if is_sum and sum((series[other] > 0).any() for other in others) == 1 else {}
    for total, parts in sums.items():
        names = all_quoted(_label(rows, lanes, part) for part in parts)
        text = f"Left out {quoted(_label(rows, lanes, total))}, which is the sum of {names}."
        notes.append(Note(site, text))
    return rows[~np.isin(lanes, list(sums))] if sums else rows


def settle_named_total(site: str, rows: pd.DataFrame, part: Part, notes: list[Note]) -> pd.DataFrame:
    """Check the rows that are called the whole site's total. Keep them alone if the user trusts only those."""
    if part.is_agency_format or TOTAL not in (*rows.direction.cat.categories, *rows.lane.cat.categories):
        return rows
    is_total = ((rows.direction == TOTAL) | (rows.lane == TOTAL)).to_numpy()
    is_whole = is_total & rows.direction.isin(("", TOTAL)).to_numpy() & rows.lane.isin(("", TOTAL)).to_numpy()
    if not is_whole.any() or is_total.all():
        return rows
    if part.options.trust == "total":
        return rows[is_whole]
    series = _sampled(rows[is_whole | ~is_total], np.where(is_whole, -1, lane_numbers(rows))[is_whole | ~is_total])
    totals = series.pop(-1, None)
    if totals is not None and series:
        subtotals = find_sums(series)
        summed = np.sum([values for lane, values in series.items() if lane not in subtotals], axis=0)
        if not adds_up(totals, summed):
            compare_with_total(part.source, f"the lanes of {site}", summed, "their total", totals, part.options, notes)
    return rows


def _sampled(rows: pd.DataFrame, lanes: np.ndarray) -> dict[int, np.ndarray]:
    """Return each lane's counts at the same sample of times."""
    seconds = rows.seconds.to_numpy()
    times = np.unique(seconds[np.linspace(0, len(seconds) - 1, _SAMPLE_TIMES).astype(int)])
    is_sampled = rows.seconds.isin(times).to_numpy()
    used, columns = np.unique(lanes[is_sampled], return_inverse=True)
    values = np.full((len(used), len(times)), np.nan)
    values[columns, np.searchsorted(times, seconds[is_sampled])] = rows["count"].to_numpy()[is_sampled]
    return dict(zip(used.tolist(), values, strict=True))


def _label(rows: pd.DataFrame, lanes: np.ndarray, lane: int) -> str:
    row = rows.iloc[int((lanes == lane).argmax())]
    return Lane(row.direction, row.lane).label
