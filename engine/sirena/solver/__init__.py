"""Laporta's algorithm, as tasks for the C++ core."""
