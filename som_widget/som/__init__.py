"""The self-organizing map: its estimator, the search for best-matching units, and training."""
