"""The sentences of saving a sheet."""

from labtool.present.words import N_

SENTENCES: dict[str, str | tuple[str, str]] = {
    "missing-photo": N_("The photo {name} was not found, so it is left out."),
    "missing-photo/outside": N_(
        "The photo {name!r} lies outside the recording, so it is left out."
    ),
    "outside-file": N_(
        "The saved choices name {paths:list}, outside this test's folder. As they may be someone "
        "else's choices, that is left out."
    ),
    "missing-font": N_("No font has the characters {characters}, so they print as boxes."),
}
