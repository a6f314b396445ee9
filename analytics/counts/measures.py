"""What a count may carry besides its number of vehicles.

Each measure is an extra column of a site's rows, there only if the site has it.
"""

from collections.abc import Iterable

import pandas as pd

from analytics.counts.lanes import in_order

SPEED = "speed"  # the vehicles' mean, in km/h
OCCUPANCY = "occupancy"  # per cent of the time that the detector was covered
DENSITY = "density"  # vehicles a kilometre of lane
# The measures that say how traffic is flowing, the most telling first.
FLOW_MEASURES = (SPEED, OCCUPANCY, DENSITY)
KM_A_MILE = 1.609344
CLASS_PREFIX = "class_"  # 'class_bus' is how many of the vehicles were buses
SPEED_BIN_PREFIX = "speed_bin_"  # 'speed_bin_30-40_kmh' is how many went at those speeds; or '_mph'
# These measures are numbers of vehicles, and so are summed as counts are.
COUNTED_PREFIXES = (CLASS_PREFIX, SPEED_BIN_PREFIX)


# A fault in one class puts the others in doubt, so all of a lane's classes are set aside together.
CLASSES = "classes"
MEASURE_GROUPS = (*FLOW_MEASURES, CLASSES)


def measure_group(name: str) -> str:
    """Return SPEED, OCCUPANCY, DENSITY or CLASSES: what an event or a decision calls a measure and its like."""
    if name.startswith(CLASS_PREFIX):
        return CLASSES
    return SPEED if name.startswith(SPEED_BIN_PREFIX) else name


def measure_groups(names: Iterable[str]) -> list[str]:
    """Return the groups that some measures belong to, in the order of MEASURE_GROUPS."""
    groups = {measure_group(name) for name in names}
    return [group for group in MEASURE_GROUPS if group in groups]


def measures_among(columns: Iterable[str]) -> list[str]:
    """Return the columns that are measures: speed, occupancy and density, then the classes, then the speed bins."""
    names = set(columns)
    counted = in_order(name for name in names if name.startswith(COUNTED_PREFIXES))
    return [name for name in FLOW_MEASURES if name in names] + counted


def combine_measures(rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """Return the measures of each group of rows with the same `key`, as over a longer interval.

    Classes and bins are summed, and speed is weighted by vehicles. Occupancy and density describe the road over time,
    with or without vehicles, so theirs is the plain mean. A measure is missing if any part that it needs is.
    """
    groups = [rows[name] for name in key]

    def total(values: pd.Series) -> pd.Series:
        return values.astype(float).groupby(groups, observed=True, sort=False).sum(skipna=False)

    combined = {}
    for name in measures_among(rows.columns):
        if name == SPEED:
            vehicles = total(rows["count"])
            # An interval with no vehicle has no speed, and needs none.
            weighted = (rows[name] * rows["count"]).where(rows["count"] > 0, 0)
            combined[name] = total(weighted) / vehicles.where(vehicles > 0)
        elif name.startswith(COUNTED_PREFIXES):
            combined[name] = total(rows[name])
        else:
            combined[name] = total(rows[name]) / total(pd.Series(1, rows.index))
    return pd.DataFrame(combined)
