"""What-if studies of one session. Each yields its results as they come."""
