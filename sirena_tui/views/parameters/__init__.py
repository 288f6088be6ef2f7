"""The Parameters view."""
