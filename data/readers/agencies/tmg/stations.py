"""TMG station records, which hold no counts: they give a station's state, functional class and position."""

import numpy as np

from analytics.wording import counted
from data.readers.agencies.rewriting import add_details, blanked, field, last_rows, numbers_in, with_only, with_rows
from data.readers.agencies.tmg import records
from data.readers.grid import Column
from data.readers.notes import Findings, Note
from data.readers.table import Table

# A coordinate with no decimal point is in millionths of a degree.
_MILLIONTHS = 1e6
# The guide writes longitudes with no sign. They are west, apart from those of Guam and the Northern Marianas.
_EASTERN_STATES = ("66", "69")
# From Guam to the north of Alaska. Any other latitude stands for none, or is a slip.
_LATITUDES = (13, 72)
_LONGITUDES = (50, 180)


def read_stations(table: Table, findings: Findings) -> Table:
    table = records.well_formed(table, "S", findings.notes)
    # Of a station's records, the latest holds.
    table = with_rows(table, np.argsort(numbers_in(field(table, records.YEAR)), kind="stable"))
    sites = records.site_names(table, findings)
    latitudes = _degrees(field(table, "latitude"), *_LATITUDES)
    longitudes = _degrees(field(table, "longitude"), *_LONGITUDES)
    longitudes *= np.where(field(table, records.STATE).where(_EASTERN_STATES.__contains__), 1, -1)
    placed = last_rows(blanked(sites, np.isnan(latitudes + longitudes)))
    for site, row in placed.items():
        add_details(findings, site, latitude=float(latitudes[row]), longitude=float(longitudes[row]))
    stations = counted(len(last_rows(sites)), "station")
    text = f"Station records, with no counts: the details of {stations}, {len(placed):,} with a position."
    findings.notes.append(Note(table.source, text))
    return with_only(table, {})


def _degrees(column: Column, least: float, most: float) -> np.ndarray:
    """Return degrees with no sign, and NaN for any outside the limits."""
    numbers = np.abs(numbers_in(column))
    degrees = np.round(np.where(numbers > _LONGITUDES[1], numbers / _MILLIONTHS, numbers), 6)
    return np.where((degrees >= least) & (degrees <= most), degrees, np.nan)
