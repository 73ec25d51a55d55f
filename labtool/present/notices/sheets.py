"""The sentences of saving a sheet."""

from labtool.present.words import N_, NN_

SENTENCES: dict[str, str | tuple[str, str]] = {
    "missing-photo": N_("The photo {name} was not found, so it is left out."),
    "missing-photo/outside": N_(
        "The photo {name!r} lies outside the recording, so it is left out."
    ),
    "outside-file": NN_(
        "The saved choices name a file outside their own folder, which is not used: {paths:list}.",
        "The saved choices name files outside their own folder, which are not used: {paths:list}.",
    ),
    "missing-font": N_("No font has the characters {characters}, so they print as boxes."),
}
