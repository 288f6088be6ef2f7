"""Algebra on sums: their names in later sums, `substitute`, `truncate` and `sums`."""
