"""The critical load from one prepared signal."""
