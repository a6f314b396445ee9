"""The facts that compare lanes with their usual traffic, and how they are put into words."""

from dataclasses import dataclass
from typing import Literal

from analytics.counts import Lane, lanes_text
from analytics.flagging import Fact, Point
from analytics.wording import counted, sentence

LanePattern = Literal[
    # Patterns of the whole direction:
    "no_clear_change",
    "no_traffic",
    "doubled",
    "every_lane_changed",
    "total_changed",
    # Patterns that single out some of its lanes:
    "moved_to_other_lanes",
    "one_lane_alone",
    "one_lane_lost_most",
    "some_lanes_changed",
]

# Where the expected traffic comes from. 'before' and 'later' are the two sides of a lasting change.
Reference = Literal["weeks_around", "whole_period", "before", "later"]
_REFERENCE_WORDS = {
    "weeks_around": "are usual",
    "whole_period": "are usual over the whole period",
    "before": "were usual before",
    "later": "are usual later",
}
# From this share of the lost vehicles, the other lanes took up 'most of them'.
_MOST = 0.6
# From this ratio, '3 times' is easier to take in than '200% more'.
_WRITTEN_AS_A_MULTIPLE = 2


def percent_text(ratio: float) -> str:
    """Return '20% more' for 1.2, and '20% fewer' for 0.8."""
    return f"{abs(ratio - 1):.0%} {'more' if ratio > 1 else 'fewer'}"


@dataclass(frozen=True)
class Traffic:
    """The vehicles that one or more lanes carried together, and how many were expected."""

    lanes: tuple[Lane, ...]
    observed: float
    expected: float

    def clause(self, name: str, reference: Reference = "weeks_around") -> str:
        vehicles = counted(self.observed, "vehicle")
        return f"{name} carried {vehicles} where {self.expected:,.0f} {_REFERENCE_WORDS[reference]}"

    def gist(self, name: str) -> str:
        if not self.expected:
            return ""
        if not self.observed:
            return f"{name} carried nothing"
        ratio = self.observed / self.expected
        if ratio >= _WRITTEN_AS_A_MULTIPLE:
            return f"{name} carried {round(ratio, 1):,g} times the usual traffic"
        return f"{name} carried {percent_text(ratio)} vehicles"


@dataclass(frozen=True)
class OtherLanesTookUp(Fact):
    """While some lanes lost `lost` vehicles, the rest gained `gained`. `lanes` are those that carried more."""

    lanes: tuple[Lane, ...]
    gained: float
    lost: float

    def clause(self, with_direction: bool = False) -> str:
        if self.gained < _MOST * self.lost:
            how_many = "some of them"
        elif self.gained < self.lost:
            how_many = "most of them"
        else:
            how_many = "more than that"
        return f"{lanes_text(self.lanes, with_direction)} took up {how_many}"

    def sentence(self) -> str:
        return sentence(self.clause())


@dataclass(frozen=True)
class OtherLanesCarried(Fact):
    """While one lane was far off, the rest carried `ratio` times their expected traffic."""

    lanes: tuple[Lane, ...]
    ratio: float

    def clause(self, with_direction: bool = False) -> str:
        return f"{lanes_text(self.lanes, with_direction)} carried {percent_text(self.ratio)}"

    def sentence(self) -> str:
        return sentence(self.clause())


@dataclass(frozen=True)
class LaneComparison(Fact):
    """One direction's observed and expected traffic, and the pattern that its lanes show."""

    pattern: LanePattern
    by_lane: tuple[Traffic, ...]
    total: Traffic
    # The whole direction's observed over expected.
    ratio: float
    # The lanes that the pattern is about, unless that is all of them, and what the rest did meanwhile.
    singled_out: Traffic | None = None
    other_lanes: OtherLanesTookUp | OtherLanesCarried | None = None
    reference: Reference = "weeks_around"
    # Whether to write 'lane N 1' for 'lane 1', because the event has other directions too.
    with_direction: bool = False

    def clause(self) -> str:
        """Return the sentence without its capital and full stop, for use inside a longer one."""
        if self.singled_out:
            return self.singled_out.clause(self._name, self.reference) + self._about_other_lanes()
        return self.total.clause(self._name, self.reference) + self._about_the_total()

    @property
    def _name(self) -> str:
        if self.singled_out:
            return lanes_text(self.singled_out.lanes, self.with_direction)
        direction = self.total.lanes[0].direction
        return f"direction {direction}" if direction else "the road"

    def gist(self) -> str:
        return "" if self.pattern == "no_clear_change" else (self.singled_out or self.total).gist(self._name)

    def points(self) -> list[Point]:
        if not self.singled_out or not self.other_lanes:
            return super().points()
        size = self.singled_out.clause(self._name, self.reference)
        other_lanes = self._about_other_lanes().removeprefix(", while ").removeprefix("; ")
        return [Point(self.topic, sentence(size)), Point("Other lanes", sentence(other_lanes))]

    def _about_other_lanes(self) -> str:
        if self.other_lanes is None:
            return ""
        if self.pattern == "one_lane_alone":
            return f", while {lanes_text(self.other_lanes.lanes, self.with_direction)} ran as usual"
        return f"; {self.other_lanes.clause(self.with_direction)}"

    def _about_the_total(self) -> str:
        if self.pattern == "doubled":
            return ", about double throughout"
        if self.pattern == "every_lane_changed":
            return f", {percent_text(self.ratio)}, in every lane"
        if self.pattern == "total_changed":
            return f", {percent_text(self.ratio)}"
        return ""

    def sentence(self) -> str:
        return sentence(self.clause())

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.singled_out.lanes if self.singled_out else ()


@dataclass(frozen=True)
class AllDirectionsChanged(Fact):
    """Every direction was low, or every direction was high."""

    by_direction: tuple[LaneComparison, ...]
    total: Traffic

    @property
    def _name(self) -> str:
        return "both directions" if len(self.by_direction) == 2 else "all directions"

    def gist(self) -> str:
        return self.total.gist(self._name)

    def sentence(self) -> str:
        carried = self.total.clause(self._name)
        if not self.total.expected:
            return sentence(carried)
        return sentence(f"{carried}, {percent_text(self.total.observed / self.total.expected)}")


@dataclass(frozen=True)
class LikeTheDaysAround(Fact):
    """The traffic differs from the whole period's, but not from that of the days around."""

    comparison: LaneComparison

    def gist(self) -> str:
        return self.comparison.gist()

    def sentence(self) -> str:
        return sentence(f"{self.comparison.clause()}; the days around were much the same")

    def lanes_concerned(self) -> tuple[Lane, ...]:
        return self.comparison.lanes_concerned()


@dataclass(frozen=True)
class NothingToCompare(Fact):
    """There is no expected traffic to set the count against."""

    observed: float

    def sentence(self) -> str:
        return f"{counted(self.observed, 'vehicle')} passed; there are too few other days to say what is usual."
