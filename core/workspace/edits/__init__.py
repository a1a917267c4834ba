"""Changes to the workspace. Each takes a workspace or a part of one, and returns the changed copy."""
