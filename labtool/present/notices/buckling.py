"""The sentences of a buckling test's evaluation."""

SENTENCES: dict[str, str | tuple[str, str]] = {}
