"""Exact arithmetic on the coefficients that users write."""
