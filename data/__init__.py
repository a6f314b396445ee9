"""Readers, the workspace, exports and the simulated demo."""
