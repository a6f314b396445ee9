"""What cannot be inferred about agencies' formats. docs/formats.md describes the fields."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from data.readers.options import ReadOptions
from data.readers.vocabulary import TOTAL, key


@dataclass(frozen=True)
class Marks:
    """A column that qualifies counts. `{}` in its header stands for the count's own header."""

    column: str
    estimated: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    estimated_below: float | None = None


@dataclass(frozen=True)
class Profile:
    name: str
    # Known by these headers; or, with no header, by a pattern for its records, with their names and widths.
    headers: tuple[str, ...] = ()
    record: str = ""
    names: tuple[str, ...] = ()
    widths: tuple[int, ...] = ()
    # Headers by role, of which those present are used.
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Count columns with the direction and lane of each.
    series: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # For a role, the names that its codes stand for.
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # For a role, a pattern whose group takes its value from the site's cell; other rows are not counts.
    from_site: Mapping[str, str] = field(default_factory=dict)
    # Finds the site's name in the text around the table.
    site_pattern: str = ""
    marks: Marks | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    # A table of detectors, not of counts: `columns` says where each is.
    is_lookup: bool = False


TMC_TABLE = "NPMRDS TMC identification"
TMG_DIRECTIONS = dict(zip("1234567890", ["N", "NE", "E", "SE", "S", "SW", "W", "NW", "N+S", "E+W"], strict=True))
# The restriction code for a counter problem. Lanewatch writes it on days that hold estimates.
TMG_ESTIMATED = "2"
_TMG_CODES = {"direction": TMG_DIRECTIONS, "lane": {"0": TOTAL}}
_TMG_NAMES = (
    "record type",
    "state",
    "class",
    "station",
    "direction",
    "lane",
    "year",
    "month",
    "day of month",
    "weekday",
)
_TMG_HOURS = tuple(f"hour {hour:02}" for hour in range(24))


def _tmg(edition: str, year_digits: int) -> Profile:
    return Profile(
        f"FHWA TMG volume records ({edition})",
        record=rf"3[ \d]{{2}}.{{8}}\d\d\d{{{year_digits}}}[ 01]\d[ 0-3]\d[ 0-7]([ \d-]{{4}}\d| {{5}}){{1,24}}\d?",
        names=(*_TMG_NAMES, *_TMG_HOURS),
        widths=(1, 2, 2, 6, 1, 1, year_digits, 2, 2, 1, *[5] * 24),
        codes=_TMG_CODES,
    )


def _pems_lanes(*measures: str) -> tuple[str, ...]:
    return tuple(f"lane {lane} {measure}" for lane in range(1, 9) for measure in measures)


_PEMS = ReadOptions(dates="month-first", timezone="America/Los_Angeles")
_PEMS_OBSERVED = Marks("% Observed", estimated_below=100)
_PEMS_STAMP = r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d"

PROFILES = (
    _tmg("2013", year_digits=4),
    _tmg("2001", year_digits=2),
    Profile(
        "FHWA TMG volume records (pipe)",
        headers=("station_id", "travel_dir", "travel_lane"),
        codes=_TMG_CODES,
        marks=Marks("restrictions", estimated=(TMG_ESTIMATED,)),
    ),
    Profile(
        "FHWA TMG volume records (pipe)",
        record=r"[3V]\|\d+\|\w*\|[^|]+\|\d\|\d\|\d{2,4}\|\d\d?\|\d\d?\|\d?(\|[ \d-]*){24,25}",
        names=(*_TMG_NAMES, *_TMG_HOURS),
        codes=_TMG_CODES,
    ),
    Profile("NYSDOT hourly counts", headers=("RC_ID", "Date.Time"), options=ReadOptions(dates="month-first")),
    Profile(
        "NYSDOT volume days",
        headers=("FEDERAL_DIRECTION", "INTERVAL_1"),
        columns={"site": ("RC_STATION", "RCSTA")},
        codes=_TMG_CODES,
    ),
    Profile(
        "Caltrans PeMS report",
        headers=("# Lane Points", "% Observed"),
        site_pattern=r"(?:VDS |station_id=)(\d+)",
        marks=_PEMS_OBSERVED,
        options=_PEMS,
    ),
    Profile(
        "Caltrans PeMS 30-second raw",
        record=rf"{_PEMS_STAMP},\d+(,\d*,[\d.]*,[\d.]*){{8}}",
        names=("timestamp", "station", *_pems_lanes("flow", "occupancy", "speed")),
        options=_PEMS,
    ),
    Profile(
        "Caltrans PeMS station 5-minute",
        record=rf"{_PEMS_STAMP},\d+,\d+,\d+,[NSEW],[A-Z]{{2}}(,[\d.]*){{46}}",
        names=(
            *("timestamp", "station", "district code", "route number", "direction", "lane type", "length", "samples"),
            *("% Observed", "total flow", "occupancy", "speed"),
            *_pems_lanes("samples", "flow", "occupancy", "speed", "observed"),
        ),
        marks=_PEMS_OBSERVED,
        options=_PEMS,
    ),
    Profile(
        "BASt hourly counts",
        headers=("Zst", "Datum", "Stunde", "KFZ_R1"),
        series={"KFZ_R1": ("R1", ""), "KFZ_R2": ("R2", "")},
        marks=Marks("K_{}", estimated=("s", "k"), missing=("a", "d")),
        options=ReadOptions(stamps="end", dates="year-first", timezone="Europe/Berlin"),
    ),
    Profile(
        "National Highways WebTRIS",
        headers=("Local Date", "Local Time", "Total Carriageway Flow"),
        columns={"count": ("Total Carriageway Flow",)},
        site_pattern=r"(?i)(?:Legacy|MIDAS|TMU|TAME|NTIS)[^\n]*Site Name\s*\n(\w+)",
        options=ReadOptions(dates="day-first"),
    ),
    Profile(
        "VicRoads SCATS volumes",
        headers=("SCATS Number", "VR Internal Loc", "V00"),
        columns={"direction": ("Location",), "lane": ("VR Internal Loc",)},
        options=ReadOptions(dates="day-first"),
    ),
    Profile("VicRoads SCATS detectors", headers=("NB_SCATS_SITE", "V00"), options=ReadOptions(dates="day-first")),
    Profile(
        "Statens vegvesen",
        headers=("Trafikkregistreringspunkt", "Fra", "Felt"),
        columns={"site": ("Trafikkregistreringspunkt",), "date": ("Fra",), "count": ("Trafikkmengde", "Volum")},
        options=ReadOptions(timezone="Europe/Oslo"),
    ),
    Profile(
        "Berlin detector hours",
        headers=("detid_15", "tag", "stunde"),
        columns={"site": ("detid_15",), "count": ("q_kfz_det_hr",)},
        options=ReadOptions(timezone="Europe/Berlin"),
    ),
    Profile(
        "Berlin detector table",
        headers=("DET_ID15", "MQ_KURZNAME", "RICHTUNG", "SPUR"),
        columns={
            "detector": ("DET_ID15",),
            "site": ("STRASSE", "MQ_KURZNAME"),
            "direction": ("RICHTUNG",),
            "lane": ("SPUR",),
        },
        codes={
            "direction": {
                "Nord": "N",
                "Nordost": "NE",
                "Ost": "E",
                "Südost": "SE",
                "Süd": "S",
                "Südwest": "SW",
                "West": "W",
                "Nordwest": "NW",
            },
            "lane": {"HF": "1", "HF_R": "1", "HF_2vR": "2", "HF_3vR": "3", "HF_4vR": "4"},
        },
        is_lookup=True,
    ),
    Profile(TMC_TABLE, headers=("tmc", "miles", "road_order"), is_lookup=True),
    Profile(
        "Münster junction detectors",
        headers=("Name / Date",),
        columns={"site": ("Name / Date",)},
        from_site={"site": r"MQ_(\d+)_", "lane": r"MQ_\d+_(.+)"},
    ),
)


def record_profile(lines: Sequence[str]) -> Profile | None:
    """The profile of a text with no header, known by the shape of its first record."""
    first = lines[0].rstrip()
    return next((profile for profile in PROFILES if profile.record and re.fullmatch(profile.record, first)), None)


def header_profile(headers: Sequence[str]) -> Profile | None:
    present = set(map(key, headers))
    return next(
        (profile for profile in PROFILES if profile.headers and present >= set(map(key, profile.headers))), None
    )
