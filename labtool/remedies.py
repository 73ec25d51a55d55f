"""What a user can do in labtool about a notice or an error.

A remedy is data, so that each face can offer its own way to carry it out. The words here name
flags and keys of files: the terminal, JSON and Python's exceptions use them. The window has its
own in `gui/remedies.py`, and a sheet leaves remedies out.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


def N_(sentence: str) -> str:
    """Mark a sentence for the translators. It is translated when it is shown."""
    return sentence


# Each is a clause that can follow a semicolon or stand as a sentence.
TYPED_WORDS = {
    # Saving
    "overwrite": N_("choose another name, or pass --overwrite"),
    # The specimen
    "name-specimen": N_("pass --specimen"),
    # Columns of a file
    "name-load": N_("name it with --load, and name every other column to be used"),
    "name-bending": N_("if the file has them, name the columns with --deflection or --strain"),
    "give-units": N_("give each column's unit with --unit"),
    # Choices of an evaluation
    "give-load-zero": N_("give what the load reads when unloaded with --load-zero"),
    "keep-load-zero": N_("to count that load, pass --load-zero 0N"),
    # Recording
    "abandon-readings": N_("`labtool stop --abandon` gives them up"),
    # The rig
    "give-load-role": N_('give one channel role = "load"'),
    "give-fibre-distance": N_("give each gauge its fibre_distance in the rig file"),
}


@dataclass(frozen=True)
class Remedy:
    """`action` is a key of `TYPED_WORDS`, and `values` fill in its words."""

    action: str
    values: Mapping[str, object] = field(default_factory=dict, hash=False)
