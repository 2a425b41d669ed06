"""From the user's columns to vectors, and back. Nothing else knows what a column is."""
