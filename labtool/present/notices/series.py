"""The sentences of a series of tests."""

SENTENCES: dict[str, str | tuple[str, str]] = {}
