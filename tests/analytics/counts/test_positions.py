import numpy as np
import pytest
from pyproj import Geod

from analytics.counts import Site, stray_positions
from analytics.counts.positions import distances_km
from data.readers import read_site_details

BERLIN = [(52.5, 13.4), (52.55, 13.3), (52.45, 13.5), (52.52, 13.45)]
COUNTRY = [(60.4, 5.3), (59.9, 10.7), (63.4, 10.4), (58.1, 8.0), (61.1, 10.5)]


def strays(positions, **details):
    sites = [Site(n, str(n), {"latitude": a, "longitude": b, **details}) for n, (a, b) in enumerate(positions)]
    return {int(stray.site): stray.is_swapped for stray in stray_positions(sites)}


def test_distances_agree_with_the_ellipsoid():
    expected = [Geod(ellps="WGS84").inv(13.4, 52.5, lon, lat)[2] / 1000 for lat, lon in COUNTRY]
    assert distances_km((52.5, 13.4), np.array(COUNTRY)) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("positions", "expected"),
    [
        (BERLIN, {}),
        ([*BERLIN, (52.4, 13.0)], {}),
        ([*BERLIN, (13.4, 52.5)], {4: True}),
        ([*BERLIN, (13.4, 52.5), (13.3, 52.6)], {4: True, 5: True}),
        ([*BERLIN, (0, 0)], {4: False}),
        ([*BERLIN, (52.5, -13.4), (53.5, 13.4)], {4: False, 5: False}),
        ([*COUNTRY, (69.6, 18.9)], {}),
        ([(52.5, 13.4)] * 3 + [(52.6, 13.4)], {}),
    ],
)
def test_what_lies_far_from_the_rest(positions, expected):
    assert strays(positions) == expected


def test_a_whole_file_of_swapped_columns_is_told_by_the_country():
    swapped = [position[::-1] for position in BERLIN]
    assert strays(swapped) == {}
    assert strays(swapped, country="DE") == dict.fromkeys(range(4), True)
    assert strays(BERLIN, timezone="Europe/Berlin") == {}


@pytest.mark.parametrize("name", ["berlin/network_sites.csv", "norway/sites.csv"])
def test_real_networks_have_no_strays(real_data, name):
    details = read_site_details(real_data / name)
    assert stray_positions([Site(0, site, known) for site, known in details.items()]) == []
