"""A year's vehicle classes and speeds, for each AADT.

A vehicle whose class or speed was not measured is taken to be like those that were in the same lane, at that time of
the week and in that month.
"""

from analytics.annual.measures.class_figures import ClassFigures, class_figures
from analytics.annual.measures.grading import PARTIAL_GRADE, Grading
from analytics.annual.measures.speed_figures import SpeedFigures, speed_figures
from analytics.annual.measures.weighting import year_traffic

__all__ = [
    "PARTIAL_GRADE",
    "ClassFigures",
    "Grading",
    "SpeedFigures",
    "class_figures",
    "speed_figures",
    "year_traffic",
]
