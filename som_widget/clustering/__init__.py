"""Which rows belong together, how sure that is, and what to call each group."""
