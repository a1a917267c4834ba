"""A week of sessions: solving it, editing it and spreading demand over it."""
