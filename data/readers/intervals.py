"""Columns that are the intervals of a day."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from data.readers.stamps import SECONDS_A_DAY, clock_seconds
from data.readers.vocabulary import is_lane_word, words

COLUMNS_A_DAY = (24, 48, 96, 144, 288, 1440)


@dataclass(frozen=True)
class IntervalColumns:
    """Each column's label in seconds from midnight. Labels that run to 24:00 mark the ends of intervals."""

    labels: dict[int, int]
    step: int

    @property
    def runs_to_24(self) -> bool:
        return max(self.labels.values()) == SECONDS_A_DAY and min(self.labels.values()) > 0

    @classmethod
    def in_turn(cls, positions: list[int], first: int = 0) -> "IntervalColumns":
        step = SECONDS_A_DAY // len(positions)
        return cls({position: (first + turn) * step for turn, position in enumerate(positions)}, step)


def interval_columns(headers: dict[int, str]) -> IntervalColumns | None:
    return _clock_labelled(headers) or _numbered(headers)


def _clock_labelled(headers: dict[int, str]) -> IntervalColumns | None:
    labels = {}
    for position, header in headers.items():
        text = re.sub(r"^(?:[^\d]{0,12}|1899-12-3\dT)(?=\d)", "", header).replace("_", " ")
        text = "24:00" if header.startswith("1900-01-01") else text
        if (seconds := clock_seconds(text)) >= 0:
            labels[position] = int(seconds)
    times = list(labels.values())
    if len(set(times)) < max(3, len(times)):
        return None
    if times[-1] == 0 and times[0] < times[1]:
        labels[max(labels)] = SECONDS_A_DAY
    step = int(np.diff(sorted(labels.values())).min())
    return None if SECONDS_A_DAY % step else IntervalColumns(labels, step)


def _numbered(headers: dict[int, str]) -> IntervalColumns | None:
    """V00 to V95, hour_00 to hour_23, 1 to 24, 0000 to 2345, INTERVAL_1_1 to INTERVAL_24_4."""
    families: dict[tuple[str, ...], dict[int, tuple[int, ...]]] = defaultdict(dict)
    for position, header in headers.items():
        parts = words(header)
        numbers = tuple(int(part) for part in parts if part.isdigit() and len(part) < 5)
        stem = tuple(part for part in parts if not part.isdigit())
        if numbers and not any(map(is_lane_word, stem)) and stem != ("column",):
            families[stem][position] = numbers
    for family in families.values():
        if len(family) in COLUMNS_A_DAY and len(set(family.values())) == len(family):
            positions = sorted(family, key=family.__getitem__)
            first = family[positions[0]][0]
            if first <= 1 or family[positions[-1]][0] == 2400:
                return IntervalColumns.in_turn(positions, first=int(first > 0))
    return None
