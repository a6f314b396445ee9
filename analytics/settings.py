"""The choices that steer the methods. The command line's flags and the pages' controls are made from these."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from analytics.errors import InputError
from analytics.thresholds import Threshold


@dataclass(frozen=True)
class Setting:
    label: str
    help: str
    parse: Callable[[str], Any]
    choices: tuple[str, ...] = ()


def _setting(
    default: Any, label: str, help: str, parse: Callable[[str], Any] = str, choices: tuple[str, ...] = ()
) -> Any:
    return field(default=default, metadata={"setting": Setting(label, help, parse, choices)})


def _number(low: float, high: float = math.inf, whole: bool = False) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (low <= value <= high and math.isfinite(value)) or (whole and value % 1):
            limits = f"from {low:g} to {high:g}" if high < math.inf else f"of {low:g} or more"
            raise InputError(f"'{text}' is not a {'whole ' * whole}number {limits}.")
        return int(value) if whole else value

    return parse


@dataclass(frozen=True)
class Settings:
    threshold: Threshold | None = _setting(
        None, "Threshold", "A number (7), a chi-square level (chi2:0.99) or a top share (top:1%).", Threshold.parse
    )
    shoulder: Threshold | None = _setting(
        None,
        "Shoulder",
        "A second, lower threshold that clusters grow into; long runs above it count too.",
        Threshold.parse,
    )
    min_run: int = _setting(
        4,
        "Shortest run",
        "Intervals in a row above the shoulder that make a cluster on their own.",
        _number(1, whole=True),
    )
    bridge: int = _setting(
        0, "Bridge", "Join clusters up to this many intervals apart.", _number(0, 100_000, whole=True)
    )

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> "Settings":
        """From text, by name. Empty values and unknown names leave the defaults."""
        values = {}
        for name, setting in SETTINGS.items():
            text = "" if given.get(name) is None else str(given[name]).strip()
            if text and setting.choices and text not in setting.choices:
                raise InputError(f"{setting.label}: '{text}' is not one of {', '.join(setting.choices)}.")
            try:
                values.update({name: setting.parse(text)} if text else {})
            except InputError as error:
                raise InputError(f"{setting.label}: {error}") from None
        return cls(**values)

    def threshold_or(self, default: str) -> Threshold:
        return self.threshold or Threshold.parse(default)


SETTINGS: dict[str, Setting] = {option.name: option.metadata["setting"] for option in fields(Settings)}
