"""Finished schedules as files. Nothing here solves anything."""
