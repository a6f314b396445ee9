"""Sites' positions: distances, and positions that cannot be right."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from analytics.counts.calendar import zone_table
from analytics.counts.site import Site

Position = tuple[float, float]
EARTH_RADIUS_KM = 6371.0
# A site is far from the others if the nearest is over this distance away, and over this many times as far as nine in
# ten of them are from their middle. A national network thus keeps its remote counters.
_FAR_KM = 50
_FAR_MULTIPLE = 3
_MOST_SITES = 0.9
# With fewer sites, there is no telling which one is astray.
_FEWEST_TO_COMPARE = 3
# Every part of a time zone is within about this of the city that names it.
_ZONE_REACH_KM = 2000
# Exchanging the two numbers explains a position if it comes this many times as close.
_CLOSER_MULTIPLE = 3


class StrayPosition(NamedTuple):
    """`km` is the distance from `reference`, which is where the site was expected to be near."""

    site: str
    km: float
    reference: str
    is_swapped: bool


def distances_km(position: Position, others: np.ndarray) -> np.ndarray:
    """Return great-circle distances, by the haversine formula. `others` has the shape (n, 2)."""
    latitude, longitude = np.radians(position)
    latitudes, longitudes = np.radians(others).T
    across = np.cos(latitude) * np.cos(latitudes) * np.sin((longitudes - longitude) / 2) ** 2
    haversine = np.sin((latitudes - latitude) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def stray_positions(sites: Sequence[Site]) -> list[StrayPosition]:
    """Return the sites that lie far from all the others, or far from their own country with the numbers swapped."""
    placed = {site.name: site.position for site in sites if site.position}
    strays = [stray for site in sites if (stray := _swapped_out_of_its_country(site))]
    for stray in strays:
        del placed[stray.site]
    return strays + _far_from_the_rest(placed)


def _far_from_the_rest(placed: dict[str, Position]) -> list[StrayPosition]:
    if len(placed) < _FEWEST_TO_COMPARE:
        return []
    positions = np.array(list(placed.values()), float)
    from_middle = distances_km(tuple(np.median(positions, axis=0)), positions)
    # The nearer half is taken as sound, and the network grows from there, so that strays cannot vouch for each other.
    order = np.argsort(from_middle, kind="stable")
    sound = order[: len(order) // 2 + 1].tolist()
    names = list(placed)
    strays = []
    for index in order[len(sound) :].tolist():
        reach = max(_FAR_KM, _FAR_MULTIPLE * float(np.quantile(from_middle[sound], _MOST_SITES)))
        position = placed[names[index]]
        km = distances_km(position, positions[sound]).min()
        if km <= reach:
            sound.append(index)
        else:
            is_swapped = _is_closer_swapped(position, positions[sound], km)
            strays.append(StrayPosition(names[index], float(km), "the other sites", is_swapped))
    return strays


def _is_closer_swapped(position: Position, references: np.ndarray, km: float) -> bool:
    latitude, longitude = position
    if abs(longitude) > 90:
        return False
    return bool(_CLOSER_MULTIPLE * distances_km((longitude, latitude), references).min() < km)


def _swapped_out_of_its_country(site: Site) -> StrayPosition | None:
    """This also finds a whole file with its two columns exchanged, in which the sites agree with each other."""
    cities = _cities_by_country().get(site.calendar.country.upper())
    if not site.position or not cities:
        return None
    km = float(distances_km(site.position, np.array(cities)).min())
    if km > _ZONE_REACH_KM and _is_closer_swapped(site.position, np.array(cities), km):
        return StrayPosition(site.name, km, "its country", is_swapped=True)
    return None


@cache
def _cities_by_country() -> dict[str, list[Position]]:
    """Return the positions of the cities that name each country's time zones, to the degree."""
    cities: dict[str, list[Position]] = {}
    for country, coordinates, _zone in zone_table():
        latitude, longitude = re.findall(r"[+-][0-9]+", coordinates)
        cities.setdefault(country, []).append((float(latitude[:3]), float(longitude[:4])))
    return cities
