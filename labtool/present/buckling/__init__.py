"""A buckling test as blocks, plots and JSON."""
