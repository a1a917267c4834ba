"""Building blocks that every tab shares."""
