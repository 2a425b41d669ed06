"""Clusters' names: ours, made from descriptors, and the user's own."""
