"""Saying why a draft falls short, and what would help. Start at `reasons.py`."""
