"""The map: its estimator, the search for best units, and training."""
