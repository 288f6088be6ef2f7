"""The `sirena` command."""
