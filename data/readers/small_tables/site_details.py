"""What is known of a site besides its counts: time zone, holiday calendar, position, and how to expand it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from analytics.annual.short import AXLE
from analytics.counts import AXLE_OF_GROUP, COUNTED, DETAILS, RESTRICTIONS, Calendar, stated_kinds
from analytics.errors import InputError
from data.readers.agencies.tmg import RecordKey
from data.readers.grid import clean
from data.readers.notes import Note, ReadError, quoted
from data.readers.options import check_timezone
from data.readers.small_tables.factors import checked_factor
from data.readers.small_tables.table import SmallTable, read_small_table

_SYNONYMS = {
    "lat": "latitude",
    "lon": "longitude",
    "lng": "longitude",
    "long": "longitude",
    "state": "region",
    "name": "site",
    "station": "site",
    "agencycode": "code",
    "fsystem": "functional_class",
}


def checked_details(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return details as typed, checked and with coordinates as numbers. An empty value, which removes one, stays."""
    details: dict[str, Any] = {}
    for name in DETAILS:
        if name in given:
            details[name] = "" if given[name] is None else str(given[name]).strip()
    if details.get("timezone"):
        check_timezone(details["timezone"])
    if details.get("region") and not details.get("country"):
        raise InputError("A region needs its country too, such as DE for BE.")
    Calendar(details.get("country", ""), details.get("region", ""))  # raises if either is unknown
    for name, limit in (("latitude", 90), ("longitude", 180)):
        if details.get(name):
            details[name] = _degrees(details[name], name, limit)
    stated_kinds(details.get("count_kind", ""))  # raises if it is not one
    if details.get("axle_factor"):
        details["axle_factor"] = _axle_factor(details["axle_factor"])
    if details.get("counted"):
        details["counted"] = _counted(details["counted"])
    if RESTRICTIONS in given:
        details[RESTRICTIONS] = _restrictions(given[RESTRICTIONS])
    return details


def _restrictions(given: Any) -> dict[str, str]:
    """These come only from a settings file, and go into TMG records as they are."""
    try:
        for record, kept in given.items():
            RecordKey.parse(record)
            if not re.fullmatch(r"[0-5]|2(\|[0-9]*){24}", kept):
                raise ValueError(kept)
    except (AttributeError, TypeError, ValueError):
        raise InputError("A site's TMG restriction codes are not as Lanewatch wrote them. Remove them.") from None
    return dict(given)


def _counted(text: str) -> str:
    name = clean(text).lower()
    if name == "motor vehicles":
        return ""
    if name not in COUNTED:
        choices = ", ".join(f"'{choice}'" for choice in ("motor vehicles", *COUNTED))
        raise InputError(f"{quoted(text)} is not what a site can count. Choose from {choices}.")
    return name


def _axle_factor(text: str) -> float | str:
    return AXLE_OF_GROUP if text.lower() == AXLE_OF_GROUP else checked_factor("", "", AXLE, "", text).factor


def _degrees(text: str, name: str, limit: int) -> float:
    refusal = InputError(f"'{text}' is not a {name}. Give decimal degrees, from -{limit} to {limit}.")
    try:
        degrees = float(text.replace(",", ".").replace("−", "-").removesuffix("°"))
    except ValueError:
        raise refusal from None
    if not -limit <= degrees <= limit:
        raise refusal
    return degrees


def read_site_details(path: Path, notes: list[Note] | None = None) -> dict[str, dict[str, Any]]:
    """Return by site the details that a file fills in."""
    return _details_in(read_small_table(path, required=["site"], optional=DETAILS, synonyms=_SYNONYMS, notes=notes))


def read_factor_groups(path: Path, notes: list[Note] | None = None) -> dict[str, dict[str, Any]]:
    """Return by site its factor group, and any other details, from a file in which `group` can only mean that."""
    optional = [name for name in DETAILS if name != "factor_group"]
    return _details_in(
        read_small_table(path, ["site", "factor_group"], optional, _SYNONYMS | {"group": "factor_group"}, notes)
    )


def _details_in(table: SmallTable) -> dict[str, dict[str, Any]]:
    details_by_site: dict[str, dict[str, Any]] = {}
    spellings: dict[str, str] = {}
    for row, line in enumerate(table.lines):
        cells = table.row(row)
        filled = {name: cells[name] for name in DETAILS if cells[name].strip()}
        try:
            site = clean(cells["site"])
            if not site:
                raise InputError("the site is empty. Fill it in.")
            details = details_by_site.setdefault(spellings.setdefault(site.casefold(), site), {})
            for name, value in checked_details(filled).items():
                if details.setdefault(name, value) != value:
                    raise InputError(f"an earlier line gives {site} the {name} '{details[name]}'. Remove one of them.")
        except InputError as error:
            raise ReadError(table.source, str(error), line) from None
    if not any(details_by_site.values()):
        raise ReadError(table.source, f"it gives none of {', '.join(DETAILS)}.")
    return details_by_site
