"""Closed forms of one-loop products, and series in ε."""
