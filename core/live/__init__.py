"""Calling patients live, and re-planning a day that is under way."""
