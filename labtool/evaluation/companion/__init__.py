"""The static tests that measure properties: compression, four-point bending and pull-out."""
