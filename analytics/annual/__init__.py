"""A year's figures: AADT, monthly and weekday averages, design hours, and an event's effect on them."""

from analytics.annual.aadt import (
    EXPANDED_GRADE,
    FILLED_GRADE,
    MEASURED_GRADE,
    NO_GRADE,
    PROVISIONAL_ABOVE,
    PROVISIONAL_GRADE,
    Aadt,
    aadt_figures,
    rounded_aadt,
)
from analytics.annual.derivation import (
    DAY_EMPTY,
    DAY_ESTIMATED,
    DAY_MEASURED,
    DAY_PARTLY_ESTIMATED,
    DAY_SET_ASIDE,
    Derivation,
    derivations,
)
from analytics.annual.effects import with_effects, with_vehicles
from analytics.annual.ledger import ledger_of
from analytics.annual.reasons import share_text
from analytics.annual.statistics import AnnualStatistics, annual_statistics
from analytics.annual.year_state import (
    LACKING,
    MOST_DECISIONS,
    PROVISIONAL,
    READINESS_WORDS,
    READY,
    OpenDecision,
    SiteQueue,
    latest_year,
    most_pressing,
    readiness,
    site_queue,
)

__all__ = [
    "DAY_EMPTY",
    "DAY_ESTIMATED",
    "DAY_MEASURED",
    "DAY_PARTLY_ESTIMATED",
    "DAY_SET_ASIDE",
    "EXPANDED_GRADE",
    "FILLED_GRADE",
    "LACKING",
    "MEASURED_GRADE",
    "MOST_DECISIONS",
    "NO_GRADE",
    "PROVISIONAL",
    "PROVISIONAL_ABOVE",
    "PROVISIONAL_GRADE",
    "READINESS_WORDS",
    "READY",
    "Aadt",
    "AnnualStatistics",
    "Derivation",
    "OpenDecision",
    "SiteQueue",
    "aadt_figures",
    "annual_statistics",
    "derivations",
    "latest_year",
    "ledger_of",
    "most_pressing",
    "readiness",
    "rounded_aadt",
    "share_text",
    "site_queue",
    "with_effects",
    "with_vehicles",
]
