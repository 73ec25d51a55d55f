"""How commands declare their flags and arguments, and those that several commands have."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from labtool.errors import LabtoolError, located
from labtool.phrases import phrase
from labtool.units import Kind, parse_quantity


class Flag(NamedTuple):
    """What annotates a command's parameter. Its type says which values it takes."""

    help: str
    metavar: str | None = None  # what the help calls the value
    name: str | None = None  # where it is not the parameter's
    limits: tuple[Any, Any] | None = None  # the lowest and the highest number
    is_argument: bool = False


def option(
    metavar: str,
    explanation: str,
    name: str | None = None,
    limits: tuple[Any, Any] | None = None,
) -> Flag:
    """Declare a flag that takes a value, which the help calls `metavar`."""
    return Flag(explanation, metavar, name, limits)


def switch(name: str, explanation: str) -> Flag:
    """Declare a flag that takes no value, and has no opposite."""
    return Flag(explanation, name=name)


def argument(explanation: str, metavar: str | None = None) -> Flag:
    """Declare a value that is known by its place."""
    return Flag(explanation, metavar, is_argument=True)


def positive(flag: str, text: str, kind: Kind) -> float:
    """Read the value of a flag as a quantity above zero."""
    with located(flag):
        value = parse_quantity(text, kind)
    if value < 1e-6:
        raise LabtoolError(phrase("{flag}: must be greater than zero", flag=flag))
    return value


def check_duration(duration: float | None) -> None:
    """Refuse a --duration that would end a test at once, or never."""
    if duration is not None and not 0 < duration < math.inf:
        raise LabtoolError(
            phrase(
                "--duration must be a number of seconds above zero, not {duration:g}",
                duration=duration,
            )
        )


JsonFlag = Annotated[bool, switch("--json", "Print JSON alone.")]
DetailsFlag = Annotated[bool, switch("--details", "Show the notes and all details.")]
OverwriteFlag = Annotated[bool, switch("--overwrite", "Replace existing files.")]
DecimalCommaFlag = Annotated[bool, switch("--decimal-comma", "Write CSV with 1,5 and semicolons.")]
BasisFlag = Annotated[
    Literal["measured", "characteristic"] | None,
    Flag("Default: characteristic, where the material has such values."),
]
SpecimenFlag = Annotated[
    list[Path] | None,
    option(
        "FILE",
        "A specimen file, a folder with NAME.toml for each file NAME, or a list with a row for "
        "each specimen. Given beside a list, a specimen file fills in what the list leaves out. "
        "A recording has its own.",
        "--specimen",
    ),
]
FillInFlag = Annotated[
    Path | None, option("FILE", "A specimen file for what a list leaves out.", "--specimen")
]
IdFlag = Annotated[str | None, option("ID", "Take this row of the list of specimens.", "--id")]
AutomaticFlag = Annotated[
    bool, switch("--automatic", "Ignore the choices that were saved in the window's review.")
]
ServiceClassFlag = Annotated[
    int | None, option("1|2|3", "The service class, for the design resistance.", limits=(1, 3))
]
LoadDurationFlag = Annotated[
    str | None,
    option("CLASS", "permanent, long-term, medium-term, short-term or instantaneous."),
]
RigArgument = Annotated[Path, argument("The rig file.", "RIG")]
