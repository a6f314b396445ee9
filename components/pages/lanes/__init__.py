"""Lanes: the Mahalanobis study of Warren et al., on any site."""

from components.pages.lanes.page import TITLE, layout, register

__all__ = ["TITLE", "layout", "register"]
