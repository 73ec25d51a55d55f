"""The sentences of reading other programs' files."""

SENTENCES: dict[str, str | tuple[str, str]] = {}
