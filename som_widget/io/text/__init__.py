"""Finding the table in a grid of text cells, as a CSV file or a worksheet has them.

The steps, in order: `dialect` finds the separator and the comments, `delimited` splits the text
into a `sheet`, `cells` classifies each cell, `table_layout` finds the rows between `headers` and
`footnotes`, and `numbers` gives each column its type. `fast` is a shortcut for large files.

Each step appends its assumptions to a list of `notes`, which the user gets as warnings.
"""
