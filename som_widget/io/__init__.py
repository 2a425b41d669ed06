"""Reading and writing tables and maps."""
