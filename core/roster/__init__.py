"""The dated roster: repeats, leave, clashes, and solving and filling many sessions."""
