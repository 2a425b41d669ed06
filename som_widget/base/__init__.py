"""Helpers that know nothing of maps: threads, numba, SIMD, general algorithms, checks, limits."""
