"""Rules: up to three conditions on the user's columns that pick out a set of rows."""
