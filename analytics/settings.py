"""The choices that steer the methods. The command line's flags and the pages' controls are made from these."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from analytics.errors import InputError
from analytics.numerics import Threshold

# Higher ARIMA orders are slow to fit, and more differences than two only add noise.
_HIGHEST_ORDER = 3
_MOST_DIFFERENCES = 2
# The longest bridge and moving median, in intervals. Anything longer is taken for a slip of the keyboard.
_LONGEST_BRIDGE = 100_000
_WIDEST_WINDOW = 2001
_HOURS_A_YEAR = 8760
_MINUTES_A_DAY = 1440

# '7' or '07:30', as hours and optional minutes.
_TIME_OF_DAY = r"([0-9]{1,2})(?::([0-5][0-9]))?"
_WINDOW = re.compile(f"{_TIME_OF_DAY}[-–]{_TIME_OF_DAY}")
_DATE = re.compile(r"(?:19|20)[0-9]{2}-[0-9]{2}-[0-9]{2}")


@dataclass(frozen=True)
class Setting:
    """How one field of Settings is offered to the user, and read from what they type."""

    label: str
    help: str
    parse: Callable[[str], Any]
    choices: tuple[str, ...] = ()
    # The default as it would be typed.
    shown: str = ""

    def read(self, text: str) -> Any:
        """Return the value, or raise an InputError that names the setting."""
        if self.choices and text not in self.choices:
            raise InputError(f"{self.label}: '{text}' is not one of {', '.join(self.choices)}.")
        try:
            return self.parse(text)
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from None


def _setting(
    default: Any,
    label: str,
    help: str,
    parse: Callable[[str], Any] = str,
    choices: tuple[str, ...] = (),
    shown: str = "",
) -> Any:
    """Declare a field of Settings, with its Setting."""
    if default and not shown:
        shown = str(default)
    return field(default=default, metadata={"setting": Setting(label, help, parse, choices, shown)})


def _number_parser(low: float, high: float = math.inf, whole: bool = False) -> Callable[[str], float]:
    """Return a parser for the numbers from `low` to `high`, both included."""
    kind = "whole number" if whole else "number"
    limits = f"from {low:g} to {high:g}" if high < math.inf else f"of {low:g} or more"

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        is_in_range = math.isfinite(value) and low <= value <= high
        if not is_in_range or (whole and not value.is_integer()):
            raise InputError(f"'{text}' is not a {kind} {limits}.")
        return int(value) if whole else value

    return parse


def _parse_order(text: str) -> tuple[int, ...]:
    """Read p,d,q,P,D,Q. Further numbers are ignored, so that '(1,0,0)(0,1,1)7' can be given."""
    order = tuple(int(number) for number in re.findall(r"[0-9]+", text))[:6]
    if len(order) == 6:
        _, differences, _, _, seasonal_differences, _ = order
        most_differences = max(differences, seasonal_differences)
        if max(order) <= _HIGHEST_ORDER and 1 <= most_differences <= _MOST_DIFFERENCES:
            return order
    raise InputError(
        f"'{text}' is not an order. Give six numbers up to 3, such as 1,0,0,0,1,1, with d or D at least 1."
    )


def _parse_windows(text: str) -> tuple[tuple[int, int], ...]:
    """Read '07:00-10:00,17-20' as each window's start and end in minutes from midnight."""
    refusal = f"'{text}' is not a list of windows within a day, such as 07:00-10:00,17:00-20:00."
    windows = []
    for part in re.split(r"[,;]", text.replace(" ", "")):
        match = _WINDOW.fullmatch(part)
        if not match:
            raise InputError(refusal)
        start_hour, start_minute, end_hour, end_minute = map(int, match.groups(default="0"))
        start = 60 * start_hour + start_minute
        end = 60 * end_hour + end_minute
        if not start < end <= _MINUTES_A_DAY:
            raise InputError(refusal)
        windows.append((start, end))
    return tuple(windows)


def _parse_period(text: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Read a first and a last day as a start and an exclusive end."""
    days = pd.to_datetime(_DATE.findall(text), errors="coerce", format="%Y-%m-%d")
    # An impossible date becomes NaT, which fails every comparison.
    if len(days) != 2 or not days[0] <= days[1]:
        raise InputError(f"'{text}' is not a period. Give its first and last day, such as 2021-01-01/2021-06-30.")
    return days[0], days[1] + pd.Timedelta(days=1)


def _parse_names(text: str) -> tuple[str, ...]:
    names = [name.strip() for name in text.split(";")]
    return tuple(name for name in names if name)


@dataclass(frozen=True)
class Settings:
    """Every method's settings. A method reads only those that its `Method.settings` names."""

    # From scores to flags and clusters. With no threshold, each method has its own default.
    threshold: Threshold | None = _setting(
        default=None,
        label="Threshold",
        help="What to flag: a score above 7 (7), rarer than 1 in 100 (chi2:0.99) or the top 1% (top:1%).",
        parse=Threshold.parse,
    )
    shoulder: Threshold | None = _setting(
        default=None,
        label="Widen down to",
        help="The shoulder: a second, lower threshold that events grow into. Long runs above it count too.",
        parse=Threshold.parse,
    )
    min_run: int = _setting(
        default=4,
        label="Shortest run",
        help="Intervals in a row above that lower threshold that make an event on their own.",
        parse=_number_parser(1, whole=True),
    )
    bridge: int = _setting(
        default=0,
        label="Join across",
        help="Join events up to this many intervals apart.",
        parse=_number_parser(0, _LONGEST_BRIDGE, whole=True),
    )

    # The review queue.
    sensitivity: str = _setting(
        default="normal",
        label="Show",
        help="How many events the queue shows.",
        choices=("fewest", "fewer", "normal", "more", "most"),
    )

    # The counter checks.
    zero_hours: float = _setting(
        default=7,
        label="Zero run",
        help="Hours of zeros in a row that are a fault, where traffic is usual.",
        parse=_number_parser(0.1, _HOURS_A_YEAR),
    )
    repeats: int = _setting(
        default=5,
        label="Repeats",
        help="Equal counts in a row that are a stuck or copied lane, if chance is ruled out.",
        parse=_number_parser(3, whole=True),
    )
    capacity: float = _setting(
        default=2800,
        label="Capacity",
        help="The most vehicles that a lane carries in an hour.",
        parse=_number_parser(1),
    )
    shift_hours: int = _setting(
        default=1,
        label="Clock shift",
        help="The smallest clock shift to report, in hours.",
        parse=_number_parser(1, 12, whole=True),
    )
    split: float = _setting(
        default=60,
        label="Split",
        help="The heavier direction's usual limit, in percent of a day's traffic.",
        parse=_number_parser(50, 100),
    )
    month_change: float = _setting(
        default=20,
        label="Month change",
        help="Percent that a month may differ from the year before.",
        parse=_number_parser(1),
    )

    # The methods that score one series at a time.
    level: str = _setting(
        default="direction",
        label="Judge each",
        help="Whether to judge each direction, the whole site or each lane.",
        choices=("direction", "site", "lane"),
    )

    # Daily totals.
    order: tuple[int, ...] = _setting(
        default=(1, 0, 0, 0, 1, 1),
        label="ARIMA order",
        help="p,d,q,P,D,Q with a season of a week. Other orders are slower.",
        parse=_parse_order,
        shown="1,0,0,0,1,1",
    )
    smoothing: float = _setting(
        default=0.3,
        label="Weight",
        help="The weight of the latest week in the moving average.",
        parse=_number_parser(0.01, 1),
    )
    group: int = _setting(
        default=3,
        label="Largest group",
        help="The most days in a row to delete together.",
        parse=_number_parser(1, 7, whole=True),
    )

    # The methods that compare sites.
    neighbours: tuple[str, ...] = _setting(
        default=(),
        label="Neighbours",
        help="Sites to compare with, separated by semicolons; by default those that move alike.",
        parse=_parse_names,
    )

    # Day profiles.
    weekends: str = _setting(
        default="together",
        label="Weekends",
        help="Whether weekends are judged with working days, or apart.",
        choices=("together", "apart"),
    )

    # The regression of peak periods.
    criterion: str = _setting(
        default="residual",
        label="Flag by",
        help="Distance from the fitted line (residual), an extreme period (leverage), or sway on the fit (Cook's).",
        choices=("residual", "leverage", "cook"),
    )
    fit: str = _setting(
        default="linear",
        label="Fit",
        help="The line through the periods' two main shapes.",
        choices=("linear", "quadratic"),
    )
    windows: tuple[tuple[int, int], ...] = _setting(
        default=((7 * 60, 10 * 60), (17 * 60, 20 * 60)),
        label="Windows",
        help="The times of day to study, such as 07:00-10:00,17:00-20:00.",
        parse=_parse_windows,
        shown="07:00-10:00,17:00-20:00",
    )
    periods: str = _setting(
        default="whole",
        label="Periods",
        help="Take each window whole, or cut into hours or half-hours.",
        choices=("whole", "hour", "half-hour"),
    )
    hours: str = _setting(
        default="together",
        label="Hours",
        help="Whether each hour of a window gets a fit of its own.",
        choices=("together", "apart"),
    )

    # The Hampel identifier.
    window: int = _setting(
        default=25,
        label="Window",
        help="How many values the moving median takes; 0 takes the whole series.",
        parse=_number_parser(0, _WIDEST_WINDOW, whole=True),
    )

    # The ellipses of lanes and of travel times. Only the lanes have a choice of estimator.
    fit_period: tuple[pd.Timestamp, pd.Timestamp] | None = _setting(
        default=None,
        label="Learn from",
        help="The first and last day to learn what is normal from, such as 2021-01-01/2021-06-30.",
        parse=_parse_period,
    )
    estimator: str = _setting(
        default="classical",
        label="Learn the usual by",
        help="How the usual counts and their spread are worked out. The later ways resist outliers more.",
        choices=("classical", "median", "trimmed", "leave-one-out", "refit", "mcd"),
    )

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> "Settings":
        """Read settings as they were typed, by name. Empty values leave the defaults, and unknown names are ignored."""
        values = {}
        for name, setting in SETTINGS.items():
            typed = given.get(name)
            text = "" if typed is None else str(typed).strip()
            if text:
                values[name] = setting.read(text)
        return cls(**values)

    def threshold_or(self, default: str) -> Threshold:
        """Return the user's threshold, or else the method's default."""
        return self.threshold or Threshold.parse(default)


SETTINGS: dict[str, Setting] = {declared.name: declared.metadata["setting"] for declared in fields(Settings)}
