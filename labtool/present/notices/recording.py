"""The sentences of checking a rig, recording a test and saving its sheet."""

SENTENCES: dict[str, str | tuple[str, str]] = {}
