"""The sentences of what theory predicts and assumes for a specimen."""

SENTENCES: dict[str, str | tuple[str, str]] = {}
