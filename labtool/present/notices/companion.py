"""The sentences of compression and bending tests."""

SENTENCES: dict[str, str | tuple[str, str]] = {}
