"""What the speed did during an event, which is the best evidence for real against faulty.

In a jam the count falls a little and the speed a lot. A detector that misses vehicles leaves their speed as it was.
Density or occupancy stands in where there is no speed: over the count, either says how long each vehicle took.
"""

from dataclasses import dataclass

import numpy as np

from analytics.baseline import Pace, pace_of
from analytics.counts import DENSITY, SPEED, Lane, SiteCounts, lanes_text
from analytics.flagging import Fact
from analytics.wording import sentence

# Traffic slowed if it kept less than this share of its usual speed,
_SLOWED_BELOW = 0.82
# and ran as usual if it kept between these.
_USUAL_FROM = 0.9
_USUAL_TO = 1.15
# The mean speed of fewer vehicles than this says little.
_FEWEST_VEHICLES = 10
_NUMBER_WORDS = {3: "three", 4: "four", 5: "five", 6: "six"}


@dataclass(frozen=True)
class SpeedComparison(Fact):
    """Some lanes' speed, density or occupancy beside the usual, and the share of their usual speed that this means."""

    measure: str
    lanes: tuple[Lane, ...]
    observed: float
    expected: float
    speed_ratio: float
    # Whether these are all of the direction's lanes that had traffic, and whether to name that direction.
    is_whole_direction: bool
    with_direction: bool

    topic = "Speed"

    @property
    def slowed(self) -> bool:
        return self.speed_ratio < _SLOWED_BELOW

    @property
    def is_usual(self) -> bool:
        return _USUAL_FROM <= self.speed_ratio <= _USUAL_TO

    def gist(self) -> str:
        return f"{self._subject()} slowed to {self.speed_ratio:.0%} of the usual speed" if self.slowed else ""

    def sentence(self) -> str:
        if self.measure == SPEED:
            return sentence(f"{self._subject()} {self._from_speed()}")
        return sentence(f"{self._subject()} {self._from_crowding()}")

    def _subject(self) -> str:
        if not self.is_whole_direction:
            return lanes_text(self.lanes, self.with_direction)
        number = len(self.lanes)
        subject = {1: "traffic", 2: "both lanes"}.get(number, f"all {_NUMBER_WORDS.get(number, number)} lanes")
        return f"{subject} of direction {self.lanes[0].direction}" if self.with_direction else subject

    def _from_speed(self) -> str:
        if self.slowed:
            return f"slowed from {self.expected:.0f} to {self.observed:.0f} km/h"
        if self.is_usual:
            return f"ran at the usual speed, {self.observed:.0f} km/h against {self.expected:.0f}"
        return f"ran at {self.observed:.0f} km/h where {self.expected:.0f} is usual"

    def _from_crowding(self) -> str:
        unit = " vehicles a km" if self.measure == DENSITY else "%"
        levels = f"{self.measure} was {self.observed:.3g}{unit} where {self.expected:.3g}{unit} is usual"
        if self.is_usual:
            return f"ran at about the usual speed: {levels}"
        return f"{'slowed to' if self.slowed else 'ran at'} about {self.speed_ratio:.0%} of the usual speed: {levels}"

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.lanes if self.slowed and not self.is_whole_direction else ()


def compare_speeds(
    counts: SiteCounts, direction: str, rows: slice, singled_out: tuple[Lane, ...] = (), with_direction: bool = False
) -> SpeedComparison | None:
    """Return the speed of the lanes that slowed; if none did, of those `singled_out` by their counts, or of all.

    Return None if the direction measures no speed, density or occupancy, or too few vehicles passed.
    """
    pace = pace_of(counts, direction)
    if pace is None:
        return None
    lanes = [counts.lanes[column] for column in counts.columns(direction)]
    judged = pace.vehicles[rows].sum(axis=0) >= _FEWEST_VEHICLES
    slowed = judged & np.array([pace.speed_ratio(rows, [lane]) < _SLOWED_BELOW for lane in range(len(lanes))])
    chosen = judged & np.array([lane in singled_out for lane in lanes])
    positions = next((np.flatnonzero(each).tolist() for each in (slowed, chosen, judged) if each.any()), None)
    if positions is None:
        return None
    speed_ratio = pace.speed_ratio(rows, positions)
    observed, expected = _levels(pace, rows, positions, speed_ratio)
    return SpeedComparison(
        measure=pace.measure,
        lanes=tuple(lanes[position] for position in positions),
        observed=observed,
        expected=expected,
        speed_ratio=speed_ratio,
        is_whole_direction=bool(len(positions) == judged.sum()),
        with_direction=with_direction and bool(direction),
    )


def _levels(pace: Pace, rows: slice, lanes: list[int], speed_ratio: float) -> tuple[float, float]:
    """Return the measure's mean and its usual value. Speed is distance over time, so vehicles weigh in it."""
    time_spent = pace.time_spent[rows, lanes]
    if pace.measure == SPEED:
        speed = float(pace.vehicles[rows, lanes].sum() / time_spent.sum())
        return speed, speed / speed_ratio
    known = time_spent > 0
    return float(time_spent[known].mean()), float(pace.usual_time_spent[rows, lanes][known].mean())
