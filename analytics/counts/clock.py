"""The wall-clock times that a clock change skips or repeats."""

import zoneinfo

import numpy as np
import pandas as pd

# The system's own zone files would go before the pinned tzdata, and two machines could disagree about a clock change.
zoneinfo.reset_tzpath([])
zoneinfo.ZoneInfo.clear_cache()


def skipped(times: pd.DatetimeIndex, timezone: str | None) -> np.ndarray:
    """Return a mask of the times that never happened, because the clocks went forward over them."""
    if timezone is None:
        return np.zeros(len(times), bool)
    # Repeated times are read as summer time, so that only the skipped ones become NaT.
    is_summer_time = np.ones(len(times), bool)
    return times.tz_localize(timezone, ambiguous=is_summer_time, nonexistent="NaT").isna()


def repeated(times: pd.DatetimeIndex, timezone: str) -> np.ndarray:
    """Return a mask of the times that happened twice, because the clocks went back."""
    return times.tz_localize(timezone, ambiguous="NaT", nonexistent="shift_forward").isna()
