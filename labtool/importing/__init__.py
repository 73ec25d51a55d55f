"""Reading other programs' files, in three stages.

1. `grid/` turns bytes into rows of cells, whatever the format, encoding and separator.
2. `table/` finds the tables among those rows, with their headings, units and numbers.
3. `roles/` decides what each column holds.

`readings.read_file` and `lists.read_lists` take a file through all three.
"""
