"""Exact reduction of thermal sum-integrals to masters."""
