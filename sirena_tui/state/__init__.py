"""What the app knows, without any widget."""
