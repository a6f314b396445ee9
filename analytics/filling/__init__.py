"""Estimates for missing and faulty counts."""
