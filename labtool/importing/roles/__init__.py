"""Stage 3: a table's columns to roles, or to the keys of a specimen."""
