"""The plan of a test that is still to be made: what to read, at which loads, and how far to go."""
