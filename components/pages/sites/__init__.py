"""Sites: the list, and importing."""

from components.pages.sites.page import TITLE, layout, register

__all__ = ["TITLE", "layout", "register"]
