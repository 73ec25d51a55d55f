"""`labtool inspect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from labtool.cli.flag_groups import with_import_flags
from labtool.cli.flags import JsonFlag, OverwriteFlag, argument, option
from labtool.cli.output import print_json, say
from labtool.present.words import tr

if TYPE_CHECKING:
    from labtool.importing.profile import ImportProfile


@with_import_flags
def command(
    file: Annotated[Path, argument("A recording, or another program's file.")],
    as_json: JsonFlag = False,
    save_to: Annotated[
        Path | None, option("FILE", "Save the flags as an import profile.", "--save-profile")
    ] = None,
    overwrite: OverwriteFlag = False,
    *,
    profile: "ImportProfile",
) -> None:
    """Show what was understood of a file or recording."""
    from labtool.cli.render import print_blocks
    from labtool.importing.profile import save_profile
    from labtool.present.inspection import inspection_blocks, inspection_json
    from labtool.workflows.reading import inspect_any

    found = inspect_any(file, profile)
    if save_to:
        save_profile(profile, save_to, overwrite=overwrite)
    if as_json:
        print_json(inspection_json(found))
        return
    print_blocks(inspection_blocks(found), details=True)
    if save_to:
        say()
        say(tr("Saved the flags; use them with --profile {save_to}", save_to=save_to))
