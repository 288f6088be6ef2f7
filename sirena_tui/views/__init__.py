"""The six views. Each paints from the workspace, and is imported when first shown."""
