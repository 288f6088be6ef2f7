"""The second method: rings of bananas, in momentum space."""
