"""Series laid out as a paper would, for any notation."""
