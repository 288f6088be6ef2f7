"""Drawings of sum-integrals."""
