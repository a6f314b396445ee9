"""Clean counts as a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analytics.counts import ROW_KEY, measure_group, measures_among
from analytics.filling import BY_SOURCE, MEASURED, CleanCounts

EXPORT_COLUMNS = ["site", "direction", "lane", "time", "count", "source", "measured", "low", "high"]
_MEASURE_DECIMALS = 2


def in_time_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a series' rows in the order in which they were counted.

    When the clocks go back an hour repeats, and all of its first pass must come before its second.
    """
    if not rows.fold.any():
        return rows
    return rows.assign(hour=rows.time.dt.floor("h")).sort_values(["hour", "fold"], kind="stable")


def measure_columns(rows: pd.DataFrame, measures: Sequence[str] | None) -> pd.DataFrame:
    """Return these measures of the rows, or all that they have. One that they lack is empty."""
    names = measures_among(rows.columns) if measures is None else list(measures)
    return rows.reindex(columns=names).astype(float).round(_MEASURE_DECIMALS)


def export_table(cleaned: CleanCounts, measures: Sequence[str] | None = None) -> pd.DataFrame:
    """Return a row for each lane and interval, with the source of its count and the measured value.

    It has a further column for each of `measures`, by default the site's own. An estimate has no measures, and
    one that was decided faulty is left empty.
    """
    rows = in_time_order(cleaned.rows()).assign(site=cleaned.counts.site)
    if site_measures := cleaned.counts.measures:
        rows = rows.merge(cleaned.counts.rows[[*ROW_KEY, *site_measures]], how="left", on=ROW_KEY)
        rows.loc[~rows.source.isin([MEASURED, BY_SOURCE]), site_measures] = np.nan
        for group, faulty in cleaned.faulty_measures.items():
            in_group = [name for name in site_measures if measure_group(name) == group]
            rows.loc[faulty[cleaned.counts.cells_of(rows)], in_group] = np.nan
    return rows[EXPORT_COLUMNS].join(measure_columns(rows, measures))
