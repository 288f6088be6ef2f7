"""The Masters view."""
