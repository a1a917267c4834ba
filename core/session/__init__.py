"""One session: the best times for a list of patients, and the figures for any times."""
