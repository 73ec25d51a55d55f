"""What is tested, read from a specimen file, and what theory predicts for it."""
