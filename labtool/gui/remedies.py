"""The window's own words for each remedy, naming its controls in place of flags and keys."""

from labtool.errors import LabtoolError
from labtool.notices import Notice
from labtool.present.notices import message
from labtool.present.words import N_, tr

WINDOW_WORDS = {
    # Saving
    "overwrite": N_("choose another name"),
    # The specimen
    "name-specimen": N_("choose or enter one below"),
    # Columns of a file
    "name-load": N_("choose it under Columns"),
    "name-bending": N_("if the file has them, choose their roles under Columns"),
    "give-units": N_("give each column's unit under Columns"),
    # Choices of an evaluation
    "give-load-zero": N_("enter what the load reads when unloaded as Unloaded"),
    "keep-load-zero": N_("to count that load, enter 0 N as Unloaded"),
    # Recording
    "abandon-readings": N_("the window may be closed meanwhile"),
    # The rig
    "give-load-role": N_("give one channel the role Load"),
    "give-fibre-distance": N_("give each gauge its fibre distance in the rig"),
}


def explained(trouble: Notice | Exception) -> str:
    """Return a notice or an error with its remedy in the window's words."""
    if isinstance(trouble, Notice):
        return message(trouble, WINDOW_WORDS)
    if not isinstance(trouble, LabtoolError) or trouble.remedy is None:
        return str(trouble)
    remedy = trouble.remedy
    return f"{trouble.cause}; {tr(WINDOW_WORDS[remedy.action], **remedy.values)}"
