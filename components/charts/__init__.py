"""Plotly figures, built as plain dictionaries: validating them costs more than drawing them."""
