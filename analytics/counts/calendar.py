"""Public holidays and the days on which the clocks change."""

import datetime
import importlib.resources
from collections import Counter
from dataclasses import dataclass
from functools import cache

import pandas as pd

from analytics.errors import InputError

YEAR_END = "Christmas and New Year"
# By days after Easter Sunday.
_AROUND_EASTER = {-2: "Good Friday", 0: "Easter Sunday", 1: "Easter Monday", 39: "Ascension Day", 50: "Whit Monday"}
_HALF_DAY = pd.Timedelta(hours=12)


@dataclass(frozen=True)
class Calendar:
    """The holidays of a country, or of one of its regions. An unknown one raises InputError.

    With no region it has the national holidays, and those that more than half of the country's regions keep.
    With no country it has the days that many countries keep. Callers count those only where the traffic bears them out.
    """

    country: str = ""
    region: str = ""

    def __post_init__(self) -> None:
        if self.country or self.region:
            _region_code(self.country, self.region)

    def holidays(self, start: pd.Timestamp, end: pd.Timestamp) -> dict[pd.Timestamp, str]:
        """Return the name of each holiday that overlaps the period, by its day."""
        first_day = start.normalize()
        names = {}
        for year in range(start.year, end.year + 1):
            for day, name in _holidays_in_year(self.country, self.region, year).items():
                if first_day <= day < end:
                    names[day] = name
        return names


@cache
def _holidays_in_year(country: str, region: str, year: int) -> dict[pd.Timestamp, str]:
    if country:
        names = {pd.Timestamp(day): name for day, name in _official_holidays(country, region, year).items()}
    else:
        names = _widely_kept_holidays(year)
    keeps_christmas = not country or pd.Timestamp(year, 12, 25) in names
    if keeps_christmas:
        # Traffic is on holiday between the official days too.
        year_end = [pd.Timestamp(year, 1, 1), *pd.date_range(f"{year}-12-24", f"{year}-12-31")]
        names |= dict.fromkeys(year_end, YEAR_END)
    return dict(sorted(names.items()))


def _widely_kept_holidays(year: int) -> dict[pd.Timestamp, str]:
    easter = pd.Timestamp(year, 1, 1) + pd.offsets.Easter()
    names = {easter + pd.Timedelta(days=offset): name for offset, name in _AROUND_EASTER.items()}
    names[pd.Timestamp(year, 5, 1)] = "May Day"
    return names


def _official_holidays(country: str, region: str, year: int) -> dict[datetime.date, str]:
    if region:
        return _listed_holidays(country, _region_code(country, region), year)
    return _kept_by_most_regions(country, year) | _listed_holidays(country, None, year)


def _kept_by_most_regions(country: str, year: int) -> dict[datetime.date, str]:
    """Return the days that over half of the regions keep, each by its commonest name.

    A national list has only what every region keeps: Britain's lacks Easter Monday, because Scotland does.
    """
    regions, _aliases = _regions_of(country)
    names_by_day: dict[datetime.date, Counter[str]] = {}
    for region in regions:
        for day, name in _listed_holidays(country, region, year).items():
            names_by_day.setdefault(day, Counter())[name] += 1
    return {day: names.most_common(1)[0][0] for day, names in names_by_day.items() if names.total() > len(regions) / 2}


def _listed_holidays(country: str, region_code: str | None, year: int) -> dict[datetime.date, str]:
    import holidays

    return dict(holidays.country_holidays(country.upper(), region_code, years=year, language="en_US"))


@cache
def _regions_of(country: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the codes of the country's regions, and their other names. No holidays are worked out for that."""
    import holidays

    try:
        national = holidays.country_holidays(country.upper())
    except (NotImplementedError, TypeError):
        raise InputError(f"'{country}' is not a known country. Use its two-letter code, such as DE or US.") from None
    return tuple(national.subdivisions), tuple(national.subdivisions_aliases)


def _region_code(country: str, region: str) -> str | None:
    """Return the region as the `holidays` package spells it, or None if none is given."""
    codes, aliases = _regions_of(country)
    spellings = {name.casefold(): name for name in (*codes, *aliases)}
    if region and region.casefold() not in spellings:
        choices = ", ".join(codes) or "none"
        raise InputError(f"'{region}' is not a region of {country.upper()}. Choose from {choices}.")
    return spellings.get(region.casefold())


def clock_changes(timezone: str | None, start: pd.Timestamp, end: pd.Timestamp) -> dict[pd.Timestamp, str]:
    """Return 'Clocks go forward' or 'Clocks go back' by day, for the days in the period on which they did."""
    if not timezone:
        return {}
    # Clocks change at night, so a change shows as a new offset from UTC at noon.
    noons = pd.date_range(start.normalize() - _HALF_DAY, end + _HALF_DAY)
    noons_in_utc = noons.tz_localize(timezone, nonexistent="shift_forward", ambiguous="NaT").tz_convert(None)
    offsets = pd.Series(noons - noons_in_utc, noons.normalize())
    shifts = offsets.diff().dt.total_seconds().dropna()
    return {day: "Clocks go forward" if shift > 0 else "Clocks go back" for day, shift in shifts[shifts != 0].items()}


def calendar_of_zone(timezone: str | None) -> Calendar:
    """Return the calendar of the country that a time zone lies in, as far as that is known."""
    if not timezone:
        return Calendar()
    try:
        return Calendar(_country_by_zone().get(timezone, ""))
    except InputError:  # the country has no list of holidays
        return Calendar()


@cache
def _country_by_zone() -> dict[str, str]:
    return {zone: country for country, _coordinates, zone in zone_table()}


def zone_table() -> list[list[str]]:
    """Return each time zone's country, the coordinates of its city, and its name."""
    text = (importlib.resources.files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8")
    return [line.split("\t")[:3] for line in text.splitlines() if not line.startswith("#")]
