"""The sentences of saving a sheet."""

from labtool.present.words import N_

SENTENCES: dict[str, str | tuple[str, str]] = {
    "missing-photo": N_("The photo {name} was not found, so it is left out."),
    "missing-font": N_("No font has the characters {characters}, so they print as boxes."),
}
