"""Each kind of container in, and results back out in the same kind.

`dispatch.as_table` turns whatever the user gave into a `table.Table`. To support another
container, add a module with a subclass of `Table`, and a branch to `dispatch.table_type`.
"""
