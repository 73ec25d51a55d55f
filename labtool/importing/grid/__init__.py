"""Stage 1: bytes to a grid of cells. `formats` chooses the reader for a file."""
