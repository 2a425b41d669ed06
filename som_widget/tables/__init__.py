"""Each kind of container in, and results back out in the same kind."""
