"""Accuracy: how well the methods and estimators do on this data."""

from components.pages.accuracy.page import TITLE, layout, register

__all__ = ["TITLE", "layout", "register"]
