"""Drafting the roster: its inputs, its page and its calendar."""
