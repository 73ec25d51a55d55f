"""The critical load and the instability factor of a buckling test."""
