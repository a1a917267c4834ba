"""Better times, and better orders, found by asking the engines."""
