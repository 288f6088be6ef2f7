"""How large diagrams may be. The core also bounds each step of an expansion."""

MAX_ORDER = 24
"""Of the expansion of a term's propagators, which is deeper than `taylor` beside 1/k.k."""
MAX_POWER = 60
"""The propagators of a term, and its scalar products. A line's power then fits an index."""
MAX_PRODUCT_TERMS = 2_000_000
MAX_EXPANDED_TERMS = 20_000_000
"""The estimate for the series of one product of propagators."""
LARGEST_NUMBER = 2**62
"""A larger one goes to the core as a label, as a coupling does."""
