"""The layouts of TMG records. Fields are named as in the header that FHWA's own files have."""

from collections.abc import Callable, Mapping, Sequence

from data.readers.agencies.rewriting import RewritingProfile, field, numbered_fields
from data.readers.agencies.tmg.classes import CLASS_FIELD, FIELD_ORDERS, read_classes, read_classes_in_any_order
from data.readers.agencies.tmg.codes import TMG_CODES, TMG_DEVICE_PROBLEM
from data.readers.agencies.tmg.records import BEYOND, HOUR
from data.readers.agencies.tmg.stations import read_stations
from data.readers.agencies.tmg.volume import HOUR_FIELD, read_volumes
from data.readers.notes import Findings
from data.readers.profile import Marks, delimited
from data.readers.table import Table

_Rewrite = Callable[[Table, Findings], Table]

_MARKS = Marks("restrictions", missing=(TMG_DEVICE_PROBLEM,))
_DETAILS = {"details of the site": ("state_code", "f_system")}
# The guide has 13 classes, and lets a state add its own.
_MOST_CLASSES = 25
_HOURS = {f"hour_{hour:02}": 5 for hour in range(24)}
_CLASSES = {f"class_{number}": 5 for number in range(1, _MOST_CLASSES + 1)}
_LANE = {"station_id": 6, "travel_dir": 1, "travel_lane": 1}
_START = {"record_type": 1, "state_code": 2}

# Patterns for fixed-width fields.
_FIXED_LANE = r".{6}\d\d"
_FIXED_MONTH_AND_DAY = r"[ 01]\d[ 0-3]\d"
_FIXED_COUNT = r"(?:[ \d-]{4}\d| {5})"
# Patterns for delimited fields.
_STATE = r"\d\d?"
_DELIMITED_LANE = (r"[^|]+", r"\d", r"\d")
_DELIMITED_DAY = (r"\d\d|\d{4}", r"\d\d?", r"\d\d?")
_COUNT = r"(?:-?\d+)?"


def _profile(name: str, rewrite: _Rewrite, record: str, fields: Mapping[str, int] | Sequence[str]) -> RewritingProfile:
    """`fields` has the names of a delimited record's fields, or the widths of fixed ones by their names."""
    widths = tuple(fields.values()) if isinstance(fields, Mapping) else ()
    return RewritingProfile(
        f"FHWA TMG {name}",
        record=record,
        names=tuple(fields),
        widths=widths,
        columns=_DETAILS,
        codes=TMG_CODES,
        marks=_MARKS,
        rewrite=rewrite,
    )


def _day(year_digits: int) -> dict[str, int]:
    return {"year_record": year_digits, "month_record": 2, "day_record": 2}


def _volume_start(year_digits: int) -> dict[str, int]:
    return {**_START, "f_system": 2, **_LANE, **_day(year_digits), "day_of_week": 1}


def _fixed_volumes(edition: int, year_digits: int) -> RewritingProfile:
    start = rf"3[ \d]{{2}}..{_FIXED_LANE}\d{{{year_digits}}}{_FIXED_MONTH_AND_DAY}[ 0-7]"
    fields = {**_volume_start(year_digits), **_HOURS, "restrictions": 1, BEYOND: 5}
    return _profile(f"volume records ({edition})", read_volumes, rf"{start}{_FIXED_COUNT}{{1,24}}\d?", fields)


def _fixed_classes(edition: int, year_digits: int, pattern: str, after_hour: Mapping[str, int]) -> RewritingProfile:
    start = rf"C[ \d]\d{_FIXED_LANE}\d{{{year_digits}}}{_FIXED_MONTH_AND_DAY}[ 0-2]\d"
    fields = {**_START, **_LANE, **_day(year_digits), "hour_record": 2, **after_hour, **_CLASSES}
    record = rf"{start}{pattern}{_FIXED_COUNT}{{2,{_MOST_CLASSES}}}"
    return _profile(f"classification records ({edition})", read_classes, record, fields)


def _fixed_stations(edition: int, year_and_class: str, year_digits: int, latitude_column: int) -> RewritingProfile:
    start = {**_START, **_LANE, "year_record": year_digits, "f_system": 2}
    fields = {**start, "equipment": latitude_column - 1 - sum(start.values()), "latitude": 8, "longitude": 9}
    record = rf"S[ \d]\d[^|,;\t]{{6}}\d\d{year_and_class}\d.{{30,}}"
    return _profile(f"station records ({edition})", read_stations, record, fields)


def _delimited_stations(edition: int, fields_before_position: int, after_position: tuple[int, int]) -> RewritingProfile:
    between = [f"equipment {number}" for number in range(fields_before_position)]
    fields = (*_START, *_LANE, "year_record", "f_system", *between, "latitude", "longitude")
    start = ("S", _STATE, *_DELIMITED_LANE, r"\d\d|\d{4}", r"\w\w?")
    position = (r"[-\d.,]*", 2, 2)
    record = delimited(*start, (r"[^|]*", len(between), len(between)), position, (r"[^|]*", *after_position))
    return _profile(f"station records ({edition}, pipe)", read_stations, record, fields)


def _read_by_header(table: Table, findings: Findings) -> Table:
    """Records of every type have the station's fields, so the other headers tell which these are."""
    if len(numbered_fields(table, HOUR_FIELD)) > 1:
        return read_volumes(table, findings)
    if numbered_fields(table, CLASS_FIELD) and not field(table, HOUR).is_empty:
        return read_classes(table, findings)
    if field(table, "recordtype").share(lambda cell: cell.upper() == "S") > 1 / 2:
        return read_stations(table, findings)
    return table


_DELIMITED_VOLUME_START = ("[3V]", _STATE, r"\w*", *_DELIMITED_LANE, *_DELIMITED_DAY, r"\d?")

PROFILES = (
    _fixed_volumes(2013, year_digits=4),
    _fixed_volumes(2001, year_digits=2),
    _profile(
        "volume records (2022)",
        read_volumes,
        delimited(*_DELIMITED_VOLUME_START, "[0-5]?", "[1-4A-La-l]?", (_COUNT, 24, 24)),
        (*_volume_start(4), "restrictions", "time_increment", *_HOURS, BEYOND),
    ),
    _profile(
        "volume records (pipe)",
        read_volumes,
        delimited(*_DELIMITED_VOLUME_START, (_COUNT, 24, 24), (r"\d?", 0, 1)),
        (*_volume_start(4), *_HOURS, "restrictions", BEYOND),
    ),
    _fixed_classes(2013, 4, rf"[ 1-4A-L]{_FIXED_COUNT}[ 0-5]", dict(zip(FIELD_ORDERS[0], (1, 5, 1), strict=True))),
    _fixed_classes(2001, 2, _FIXED_COUNT, {"total_volume": 5}),
    _profile(
        "classification records (pipe)",
        read_classes_in_any_order,
        delimited(
            "C", _STATE, *_DELIMITED_LANE, *_DELIMITED_DAY, r"\d\d?", (r"-?\w*", 3, 3), (_COUNT, 2, _MOST_CLASSES)
        ),
        (*_START, *_LANE, *_day(4), "hour_record", *FIELD_ORDERS[0], *_CLASSES),
    ),
    _fixed_stations(2013, r"(?:19|20)\d\d[1-7][RU]", year_digits=4, latitude_column=102),
    _fixed_stations(2001, r"\d\d(?:[01]\d|[1-7][RU])", year_digits=2, latitude_column=52),
    _delimited_stations(2013, fields_before_position=17, after_position=(8, 12)),
    _delimited_stations(2022, fields_before_position=5, after_position=(0, 10)),
    RewritingProfile(
        "FHWA TMG records (pipe)",
        headers=("station_id", "travel_dir", "travel_lane"),
        columns=_DETAILS,
        codes=TMG_CODES,
        marks=_MARKS,
        rewrite=_read_by_header,
    ),
)
