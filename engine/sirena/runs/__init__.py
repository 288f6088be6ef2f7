"""A run is a folder: its job, its events, its checkpoints and its result."""
