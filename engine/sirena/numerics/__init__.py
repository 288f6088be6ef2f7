"""Numerical values of masters: reduced to bananas, which are integrated in position space."""
