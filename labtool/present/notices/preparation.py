"""The sentences of preparing readings, for every kind of test."""

SENTENCES: dict[str, str | tuple[str, str]] = {}
