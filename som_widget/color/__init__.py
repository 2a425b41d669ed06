"""Color spaces and the part of them that a screen can show."""
