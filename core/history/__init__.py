"""Learning from the clinic's own records, and replaying them."""
