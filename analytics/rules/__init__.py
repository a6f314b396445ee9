"""Checks for the ways in which counters fail."""
