"""From one site's rows, with their times settled, to its series at a single interval."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.counts import (
    DAY,
    MINUTE,
    ROW_KEY,
    Lane,
    SiteCounts,
    lanes_text,
    measures_among,
    skipped,
    sum_whole_intervals,
)
from analytics.errors import InputError
from analytics.wording import counted, duration_text, listed
from data.readers.assemble.checks import extent_problem, mixes_totals_and_parts
from data.readers.assemble.duplicates import without_duplicates
from data.readers.assemble.frames import concat_rows, lane_numbers, split_rows
from data.readers.assemble.totals import settle_named_total, without_totals, without_unnamed_totals
from data.readers.clocks import SECONDS_AN_HOUR
from data.readers.extract.part import Part
from data.readers.notes import Note, ReadError
from data.readers.options import ReadOptions, parse_interval

# Counts of under a minute are too small to judge, and are summed to this.
_INTERVAL_FOR_RAW_COUNTS = 5 * MINUTE


def site_counts(
    site: str, rows: pd.DataFrame, parts: Sequence[Part], timezone: str | None, notes: list[Note]
) -> SiteCounts | None:
    """Return the site's series, or None if no count is left."""
    first_part = parts[rows.part.iloc[0]]
    options = first_part.options
    rows = without_totals(settle_named_total(site, rows, first_part, notes), site, notes)
    _check_extent(site, rows, parts)
    if not first_part.is_agency_format and "count" not in options.columns:
        rows = without_unnamed_totals(site, rows, notes)
    if options.absent_is_zero:
        rows = _with_absent_as_zero(rows)
    is_measured = np.asarray(_is_measured(rows, options, timezone))
    if not is_measured.any():
        return None
    # An agency's record has room for lanes that most stations lack.
    if not is_measured.all() and not first_part.has_spare_lanes:
        _note_lanes_without_counts(site, rows, is_measured, notes)
    rows = rows[is_measured]
    _check_files_divide_alike(site, rows, parts)

    steps = rows.step.unique()
    interval = _choose_interval(steps, options)
    if len(steps) == 1:
        rows = without_duplicates(site, rows, parts, notes)
    else:
        rows = concat_rows([without_duplicates(site, group, parts, notes) for _, group in split_rows(rows, "step")])
    if (steps != interval.total_seconds()).any():
        rows = _summed(site, rows, parts, interval, timezone, notes)
    if rows.empty:
        return None
    if interval < DAY and ((rows.time - rows.time.iloc[0]) % interval).any():
        raise InputError(f"{site}: the files' intervals start at different minutes. Read them one at a time.")
    return SiteCounts.from_rows(site, interval, rows, timezone)


def withdrawn_rows(site: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the ROW_KEY of the counts that the files give as missing or faulty, and nowhere as a count."""
    rows = without_totals(rows, site, notes=[])
    with_counts_last = pd.concat([rows[rows.withdrawn], rows[rows["count"].notna()]])
    remaining = with_counts_last.drop_duplicates(ROW_KEY, keep="last")
    return remaining.loc[remaining.withdrawn, ROW_KEY].reset_index(drop=True)


def _note_lanes_without_counts(site: str, rows: pd.DataFrame, is_measured: np.ndarray, notes: list[Note]) -> None:
    """Such a lane is in no total, so the user must hear of it."""
    lanes = lane_numbers(rows)
    is_blank = np.bincount(lanes, is_measured)[lanes] == 0
    if is_blank.any():
        names = rows.loc[is_blank, ["direction", "lane"]].drop_duplicates().itertuples(index=False)
        blank = lanes_text([Lane(*name) for name in names], with_direction=True)
        notes.append(Note(site, f"There is no count at all for {blank}, so the totals and the AADT do without it."))


def _check_extent(site: str, rows: pd.DataFrame, parts: Sequence[Part]) -> None:
    lane_count = len(pd.unique(lane_numbers(rows)))
    interval = max(MINUTE, pd.Timedelta(seconds=int(rows.step.max())))
    if problem := extent_problem(site, rows.time.min(), rows.time.max(), interval, lane_count):
        raise ReadError(parts[rows.part.iloc[0]].source, problem)


def _check_files_divide_alike(site: str, rows: pd.DataFrame, parts: Sequence[Part]) -> None:
    if rows.part.nunique() > 1 and mixes_totals_and_parts(rows):
        sources = listed(parts[index].source for index in rows.part.unique())
        problem = f"some files divide {site} by direction or lane and some do not. Read them as two sites."
        raise ReadError(sources, problem)


def _with_absent_as_zero(rows: pd.DataFrame) -> pd.DataFrame:
    """Add zeros for the intervals with no row, from the site's first stamp to its last. An empty cell stays missing."""
    times = pd.date_range(rows.time.min(), rows.time.max(), freq=f"{rows.step.max()}s", unit="s")
    one_row_a_lane = rows[rows["count"].notna()].drop_duplicates(["direction", "lane"])
    one_row_a_lane = one_row_a_lane.drop(columns=["time", *measures_among(rows.columns)])
    zeros = one_row_a_lane.merge(pd.DataFrame({"time": times}), how="cross")
    zeros = zeros.assign(count=0.0, estimated=False, fold=np.int8(0))
    has_row = pd.MultiIndex.from_frame(zeros[ROW_KEY]).isin(pd.MultiIndex.from_frame(rows[ROW_KEY]))
    return concat_rows([rows, zeros[~has_row]])


def _is_measured(rows: pd.DataFrame, options: ReadOptions, timezone: str | None) -> pd.Series:
    """Return which rows have a count, other than a zero that stands for no count."""
    # A day of fixed length has a place for the hour that is skipped in spring, which counters fill with zero.
    in_skipped_hour = skipped(pd.DatetimeIndex(rows.time), timezone) & (rows.step <= SECONDS_AN_HOUR)
    zero_means_missing = in_skipped_hour | bool(options.zero_is_missing)
    return rows["count"].notna() & ~(zero_means_missing & (rows["count"] == 0))


def _choose_interval(steps: np.ndarray, options: ReadOptions) -> pd.Timedelta:
    """Return the user's interval, or else the shortest to which counts of all these lengths can be summed."""
    if options.interval:
        return parse_interval(options.interval)
    common = pd.Timedelta(seconds=int(np.lcm.reduce(steps)))
    return common if common >= MINUTE else _INTERVAL_FOR_RAW_COUNTS


def _summed(
    site: str,
    rows: pd.DataFrame,
    parts: Sequence[Part],
    interval: pd.Timedelta,
    timezone: str | None,
    notes: list[Note],
) -> pd.DataFrame:
    """Sum the counts of each length to `interval`, leaving out intervals that are incomplete."""
    sums_by_step = []
    for step, step_rows in split_rows(rows, "step"):
        length = pd.Timedelta(seconds=int(step))
        try:
            sums = sum_whole_intervals(step_rows, pd.Series(length, step_rows.index), interval, timezone)
        except InputError as error:
            raise ReadError(parts[step_rows.part.iloc[0]].source, f"{site}: {error}") from None
        if length != interval:
            dropped = max(0, len(step_rows) - len(sums) * (interval // length))
            text = f"Summed counts of {duration_text(length)} to {duration_text(interval)}"
            text += f"; {counted(dropped, 'count')} in incomplete intervals left out." if dropped else "."
            notes.append(Note(site, text, dropped))
        first = step_rows.iloc[0]
        sums_by_step.append(sums.assign(site=pd.Categorical([site] * len(sums)), part=first.part, line=first.line))

    filled = [sums for sums in sums_by_step if len(sums)]
    if len(filled) > 1:
        # Files at different intervals may cover the same hours.
        return without_duplicates(site, concat_rows(filled), parts, notes)
    return filled[0] if filled else sums_by_step[0]
