"""A waiting list served by a repeating cycle of sessions."""
