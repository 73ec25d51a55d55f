"""Stage 2: a grid of cells to tables, each with its headings, units and numbers."""
