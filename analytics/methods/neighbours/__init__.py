"""The method `neighbours`: a site against the sites that usually move with it."""

from analytics.methods.neighbours.method import NEIGHBOURS

__all__ = [
    "NEIGHBOURS",
]
