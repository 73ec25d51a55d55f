"""The pages of the day's work: the open series, and the tests of the past."""
