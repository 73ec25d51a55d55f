"""What a running test shows and says: its readings, estimate, advice and programme."""
