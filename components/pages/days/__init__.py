"""Days: daily totals with their model, day profiles, and regression diagnostics."""

from components.pages.days.page import TITLE, layout, register

__all__ = ["TITLE", "layout", "register"]
