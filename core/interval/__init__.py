"""A fixed interval between appointments, in the long run."""
