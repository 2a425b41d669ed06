"""Helpers that know nothing of maps: the pool, compiling, vector lanes, checks and limits."""
