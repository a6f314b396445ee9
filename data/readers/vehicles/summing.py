"""Counting the vehicles in each interval, with their classes and their speeds."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.counts import MOTOR, SPEED, mode_of
from analytics.wording import counted, duration_text
from data.readers import limits
from data.readers.clocks import SECONDS_A_DAY, SECONDS_AN_HOUR
from data.readers.extract.part import Part
from data.readers.extract.row_names import direction_name, lane_name, read_names
from data.readers.extract.row_stamps import read_stamps
from data.readers.grid import Column
from data.readers.layout.columns import Layout
from data.readers.layout.sample import row_groups
from data.readers.local_time import as_times
from data.readers.notes import Note, ReadError
from data.readers.options import ReadOptions, parse_interval
from data.readers.table import Table
from data.readers.vehicle_classes import class_measure, counted_text
from data.readers.vehicles.recognise import NO_COLUMN
from data.readers.vehicles.speeds import speed_measures, vehicle_speeds

_QUARTER_HOUR = 900
# With no vehicle at a site for this long, its counter was off or away. Shorter silences are counted as zeros.
_LONGEST_SILENCE = SECONDS_A_DAY
# The first interval was not counted whole if, at the rate that follows, this many vehicles were due before the first.
_VEHICLES_DUE = 3
_VEHICLES_FOR_RATE = 20


def vehicle_part(table: Table, layout: Layout, options: ReadOptions, notes: list[Note]) -> Part:
    """Return a row for each lane and interval from the first vehicle to the last."""
    # Any column of numbers shows that a row with no readable date was meant as a vehicle.
    speed_column = layout.series[NO_COLUMN].measures.get(SPEED)
    number_column = len(table.headers) - 1 if speed_column is None else speed_column
    dated = replace(layout, series={number_column: layout.series[NO_COLUMN]})
    stamps, usable = read_stamps(table, dated, options, notes, of_vehicles=True)
    names, usable = read_names(table, dated, options, usable, notes)
    if not usable.any():
        raise ReadError(table.source, "no row is a vehicle with a time. Export it again.")
    step = _step(options)
    classes = (layout.column(table, "class") or Column.constant("", len(usable))).map(_class_of)
    vehicles = pd.DataFrame(
        {
            "seconds": np.nan_to_num(stamps.seconds).astype(np.int64),
            "lane": row_groups([names["site"], names["direction"], names["lane"]]),
            "class": classes.codes,
            "row": np.arange(len(usable)),
        },
        copy=False,
    )
    if stamps.offsets is not None:
        vehicles["offset"] = np.nan_to_num(stamps.offsets).astype(np.int64)
        vehicles["seconds"] -= vehicles.offset
    if speed_column is not None:
        vehicles[SPEED] = vehicle_speeds(table.body.columns[speed_column], layout.scales[speed_column], options)
    vehicles = vehicles if usable.all() else vehicles[usable]

    frames = []
    site_counts = {}
    sites = names["site"].codes[vehicles.row]
    for code in np.flatnonzero(np.bincount(sites)):
        at_site = vehicles if len(names["site"].cells) == 1 else vehicles[sites == code]
        rows, mode = _site_rows(table, at_site, names, classes.cells, step, notes)
        frames.append(rows)
        site_counts.update({names["site"].cells[code]: mode} if mode else {})
    rows = pd.concat(frames, ignore_index=True).astype(dict.fromkeys(names, "category"))
    length = duration_text(pd.Timedelta(seconds=step))
    notes.append(
        Note(table.source, f"Each row is a vehicle. Summed {counted(len(vehicles), 'row')} to intervals of {length}.")
    )
    return Part(
        table.source, rows, replace(options, measure="counts"), False, step, [], stamps.order, counted=site_counts
    )


def _step(options: ReadOptions) -> int:
    """Intervals of over an hour are made later, from hours, when the changes of the clocks are known."""
    if not options.interval:
        return _QUARTER_HOUR
    return math.gcd(int(parse_interval(options.interval).total_seconds()), SECONDS_AN_HOUR)


def _class_of(cell: str) -> str:
    return class_measure(cell) if cell else ""


def _site_rows(
    table: Table, vehicles: pd.DataFrame, names: dict[str, Column], classes: list[str], step: int, notes: list[Note]
) -> tuple[pd.DataFrame, str]:
    """Return one site's rows, and what they count if that is not motor vehicles."""
    seconds = vehicles.seconds.to_numpy()
    starts, is_partial = _intervals(table, seconds, step, notes)
    lane_codes, _ = pd.factorize(vehicles.lane.to_numpy())
    first_rows = vehicles.row.to_numpy()[~pd.Series(lane_codes).duplicated()]
    size = len(starts) * len(first_rows)
    if size * len(classes) > limits.CELLS_A_SITE:
        raise ReadError(table.source, "it has too many lanes and classes. Check them, or give a longer --interval.")
    intervals = np.searchsorted(starts, seconds, side="right") - 1
    cells = lane_codes * len(starts) + intervals
    class_codes = vehicles["class"].to_numpy()
    by_class = np.bincount(cells * len(classes) + class_codes, minlength=size * len(classes)).reshape(size, -1)
    seen = np.flatnonzero(by_class.any(axis=0)).tolist()
    motor = [code for code in seen if mode_of(classes[code]) == MOTOR] or seen

    def for_each_interval(texts: list[str]) -> np.ndarray:
        return np.repeat(np.array(texts, object), len(starts))

    rows = pd.DataFrame(
        {
            "site": for_each_interval([names["site"][row] for row in first_rows]),
            "direction": for_each_interval([direction_name(names["direction"][row], "") for row in first_rows]),
            "lane": for_each_interval([lane_name(names["lane"][row], "") for row in first_rows]),
            "seconds": np.tile(starts, len(first_rows)),
            "count": by_class[:, motor].sum(axis=1).astype(float),
            "estimated": np.tile(is_partial, len(first_rows)),
            "withdrawn": False,
            "line": np.repeat(table.body.lines[first_rows], len(starts)),
            **{classes[code]: by_class[:, code].astype(np.float32) for code in seen if classes[code]},
        }
    )
    if SPEED in vehicles:
        speeds = vehicles[SPEED].to_numpy()
        is_timed = ~np.isnan(speeds) & np.isin(class_codes, motor)
        rows = rows.join(pd.DataFrame(speed_measures(speeds[is_timed], cells[is_timed], size)))
    if "offset" in vehicles:
        offsets = np.full(len(starts), np.nan)
        offsets[intervals] = vehicles.offset
        rows["offset"] = np.tile(pd.Series(offsets).ffill().to_numpy(np.float32), len(first_rows))
        rows["seconds"] += rows.offset.astype(np.int64)
    return rows, counted_text(classes[code] for code in motor)


def _intervals(table: Table, seconds: np.ndarray, step: int, notes: list[Note]) -> tuple[np.ndarray, np.ndarray]:
    """Return the starts of the intervals in which the counter ran, and in which it ran for only a part."""
    times = np.sort(seconds)
    starts = []
    partial = []
    for spell in np.split(times, np.flatnonzero(np.diff(times) >= _LONGEST_SILENCE) + 1):
        first, last = spell[0] - spell[0] % step, spell[-1] - spell[-1] % step
        starts.append(np.arange(first, last + 1, step))
        head, tail = spell[:_VEHICLES_FOR_RATE], spell[-_VEHICLES_FOR_RATE:]
        # A stamp may be cut to the minute, so up to a minute is no silence.
        for start, silence, nearby in ((first, spell[0] - first, head), (last, last + step - spell[-1], tail)):
            if silence > 60 and silence * len(nearby) > _VEHICLES_DUE * max(np.ptp(nearby), 1):
                partial.append(start)
    if len(starts) > 1:
        text = f"There is no vehicle for a day or more after {as_times(starts[0][-1:])[0]:%Y-%m-%d %H:%M}."
        notes.append(Note(table.source, f"{text} Such gaps are missing, not zero."))
    if partial:
        notes.append(
            Note(table.source, "The counter started or stopped within an interval, which is marked as not measured.")
        )
    all_starts = np.concatenate(starts)
    return all_starts, np.isin(all_starts, partial)
