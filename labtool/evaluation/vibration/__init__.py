"""A tapped specimen: its taps, its modes, and the stiffness and critical load that they give."""
