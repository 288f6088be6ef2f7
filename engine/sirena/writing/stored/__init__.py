"""JSON, the one format that is read again. docs/exports.md lists its fields."""
