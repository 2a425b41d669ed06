"""What the user sees: widgets, their wire format, and the exported page."""
