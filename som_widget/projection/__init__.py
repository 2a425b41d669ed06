"""Layouts of points in few dimensions that keep their distances."""
