"""The recording format, and the calibration and time alignment that reading one applies."""
