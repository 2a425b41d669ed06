"""Finding the table in a grid of text cells, as a CSV file or a worksheet has them."""
