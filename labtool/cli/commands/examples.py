"""`labtool examples`: copies of the example files."""

from pathlib import Path
from typing import Annotated

from labtool.cli.flags import argument
from labtool.cli.output import say
from labtool.present.words import tr


def command(
    folder: Annotated[Path, argument("Where to put them.")] = Path("labtool-examples"),
) -> None:
    """Copy the commented example rigs, specimens and programmes, and a list to fill in."""
    from labtool.workflows.examples import write_examples

    for path, copied in write_examples(folder).items():
        say(str(path) if copied else tr("{path} already exists and was left as it is", path=path))
