import numpy as np
import pytest

from analytics.numerics import robust


@pytest.mark.filterwarnings("error")
def test_the_mean_passes_over_gaps_and_is_unknown_where_all_are():
    values = np.array([[1, np.nan, 4], [3, np.nan, np.nan]])
    assert robust.mean(values, 0) == pytest.approx([2, np.nan, 4], nan_ok=True)
    assert robust.mean(values) == pytest.approx([2.5, 3])
