"""Sessions on paper and in exported files."""
