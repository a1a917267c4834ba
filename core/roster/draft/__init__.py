"""Which sessions to open in one week, and what each holds."""
