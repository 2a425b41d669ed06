"""What is drawn, as plain data. The canvas and matplotlib only paint it."""
