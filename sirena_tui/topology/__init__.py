"""Names and drawings of sum-integrals, derived from the graph of their lines."""
