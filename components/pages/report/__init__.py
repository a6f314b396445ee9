"""Report: annual statistics, the findings report and exports."""

from components.pages.report.page import TITLE, layout, register

__all__ = ["TITLE", "layout", "register"]
