"""Closed formulas that factorise one- and two-loop sum-integrals without any IBP system."""
