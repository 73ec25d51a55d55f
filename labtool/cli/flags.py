"""How commands declare their flags and arguments, and those that several commands have."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer


def option(metavar: str, explanation: str, *names: str, **limits: Any) -> Any:
    """Declare a flag that takes a value, which the help calls `metavar`."""
    return typer.Option(*names, metavar=metavar, help=explanation, **limits)


def switch(name: str, explanation: str) -> Any:
    """Declare a flag that takes no value, and has no opposite."""
    return typer.Option(name, help=explanation)


JsonFlag = Annotated[bool, switch("--json", "Print JSON alone.")]
DetailsFlag = Annotated[bool, switch("--details", "Show the notes and all details.")]
OverwriteFlag = Annotated[bool, switch("--overwrite", "Replace existing files.")]
DecimalCommaFlag = Annotated[bool, switch("--decimal-comma", "Write CSV with 1,5 and semicolons.")]
BasisFlag = Annotated[
    Literal["measured", "characteristic"] | None,
    typer.Option(help="Default: characteristic, where the material has such values."),
]
RigArgument = Annotated[Path, typer.Argument(metavar="RIG", help="The rig file.")]
