"""`labtool language`: the languages at hand, and the file with which a lab changes or adds one."""

from typing import Annotated

from labtool.cli.flags import argument, switch
from labtool.cli.output import print_saved, say
from labtool.present.language import current_locale
from labtool.present.words import tr


def command(
    code: Annotated[str | None, argument("A language's code, such as de or fr.")] = None,
    overwrite: Annotated[
        bool, switch("--overwrite", "Add new phrases to your file. Its translations are kept.")
    ] = False,
) -> None:
    """List the languages, or write a file in which to correct or add one."""
    from labtool.workflows.locales import languages, own_folder, start_language

    lab = current_locale().request.lab
    if code is None:
        for each, name in languages(lab).items():
            say(f"{each:6}{name}")
        say(tr("Your own translations are read from {folder}", folder=own_folder(lab)))
        return
    path, missing = start_language(code, lab, overwrite=overwrite)
    print_saved([path])
    say(tr("Phrases with no translation: {count}", count=missing))
    say(tr("Edit that file, and try it with --language {code}.", code=path.stem))
