"""Review: the list of events, the evidence and the decision. Selection and keys are in assets/review_*.js."""

from components.pages.review.page import TITLE, layout, register

__all__ = ["TITLE", "layout", "register"]
