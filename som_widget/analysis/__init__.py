"""One exploration: its table, what has been computed from it, and the work under way."""
