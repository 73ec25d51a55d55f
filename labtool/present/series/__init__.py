"""A series as blocks, plots, JSON and tables."""
