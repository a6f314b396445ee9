"""Simulated traffic with known events, for the demo, the tests and the benchmarks.

A seed always gives the same data, so the order of the random draws must not change.
"""

from data.demo.corridor import simulate
from data.demo.positions import demo_positions

__all__ = ["demo_positions", "simulate"]
