"""What a user can tell the reader. The command line and the import preview share these."""

import codecs
import re
import zoneinfo
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import pandas as pd

from analytics.counts import DAY, MINUTE
from analytics.errors import InputError

ROLES = ("site", "direction", "lane", "date", "time", "count", "estimated")
CHOICES = {
    "stamps": ("start", "end"),
    "dates": ("day-first", "month-first", "year-first"),
    "decimal": ("point", "comma"),
    "conflicts": ("drop", "first", "last"),
    "measure": ("counts", "travel-time"),
    "speed_unit": ("m/s", "km/h", "mph"),
}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the reader. `columns` gives a role its headers; no headers means it has none."""

    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    site: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    stamps: str | None = None
    dates: str | None = None
    day: str | None = None
    decimal: str | None = None
    timezone: str | None = None
    utc: bool | None = None
    interval: str | None = None
    missing: tuple[float, ...] = ()
    zero_is_missing: bool | None = None
    absent_is_zero: bool | None = None
    conflicts: str | None = None
    measure: str | None = None
    route_trip: str | None = None
    speed_unit: str | None = None
    segment_metres: float | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"--{name} is one of {', '.join(choices)}, not '{getattr(self, name)}'.")
        for role in self.columns:
            if role not in ROLES:
                raise InputError(f"'{role}' is not a column role. Choose from {', '.join(ROLES)}.")
        if self.zero_is_missing and self.absent_is_zero:
            raise InputError("--zero-is-missing and --absent-is-zero contradict each other. Choose one.")
        if self.segment_metres is not None and not 50 <= self.segment_metres <= 100_000:
            raise InputError("--segment-metres is a length from 50 to 100,000.")
        if self.timezone:
            check_timezone(self.timezone)
        if self.interval:
            parse_interval(self.interval)
        if self.day and not _is_iso_day(self.day):
            raise InputError(f"'{self.day}' is not a date. Write --day as YYYY-MM-DD.")
        if self.encoding:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise InputError(f"'{self.encoding}' is not an encoding. Try cp1252, cp1250 or utf-8.") from None

    def given(self) -> dict[str, Any]:
        """The choices that were made, as JSON takes them."""
        return {name: value for name, value in asdict(self).items() if value not in (None, (), {})}

    @classmethod
    def from_given(cls, given: Mapping[str, Any]) -> "ReadOptions":
        known = {option.name: given[option.name] for option in fields(cls) if given.get(option.name) not in (None, "")}
        columns = {role: tuple(headers) for role, headers in known.pop("columns", {}).items()}
        return cls(columns, **{**known, "missing": tuple(known.get("missing", ()))})

    def over(self, defaults: "ReadOptions") -> "ReadOptions":
        """These choices, with `defaults` where none was made."""
        return replace(defaults, **{**self.given(), "columns": {**defaults.columns, **self.columns}})


def check_timezone(name: str) -> None:
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"'{name}' is not a time zone. Use a name such as Europe/Berlin or America/Chicago.") from None


def parse_interval(text: str) -> pd.Timedelta:
    match = re.fullmatch(r"(\d{0,4}) ?(m|h|d)(in(utes?)?|ours?|ays?)?", text.strip().lower())
    interval = int(match[1] or 1) * {"m": 1, "h": 60, "d": 1440}[match[2]] * MINUTE if match else None
    if not interval or DAY % interval:
        raise InputError(f"'{text}' is not an interval. Use one that divides a day, such as 15min, 1h or 1d.")
    return interval


def _is_iso_day(text: str) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d-\d\d-\d\d", text)) and pd.notna(pd.to_datetime(text, errors="coerce"))
