from types import SimpleNamespace

import numpy as np
import pytest

from components.charts.travel import segment_edges
from components.pages.travel.corridor import segment_at


def test_a_short_segment_keeps_room_for_its_name():
    assert np.diff(segment_edges([50, 950, 2000])).tolist() == [1, 1, 2]


@pytest.mark.parametrize("metres", [[50, 950, 2000], [50, None, 2000]])
def test_a_click_finds_the_segment_that_is_drawn_there(metres):
    segments = [SimpleNamespace(name=name, segment=SimpleNamespace(metres=each)) for name, each in enumerate(metres)]
    edges = segment_edges(metres)
    for heights in (edges[:-1] + 0.01, edges[1:] - 0.01):
        assert [segment_at(segments, height).name for height in heights] == [0, 1, 2]
