"""The classic clusterings of a map: a watershed, and Ward's method."""
