"""The `labtool` program: finds the commands and turns every failure into one plain message."""

import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence

import click

from labtool.cli import commands
from labtool.cli.locale_flags import with_locale_flags
from labtool.cli.output import complain
from labtool.cli.parser import Command
from labtool.errors import LabtoolError, describe
from labtool.files import forget_inputs
from labtool.garbage import collect_late
from labtool.kinds import KINDS
from labtool.present.language import ENGLISH, choose
from labtool.present.words import tr
from labtool.version import __version__

_ABOUT = "Buckling tests of columns: record, evaluate, report. Start with `labtool demo`."


def _program(arguments: Sequence[str]) -> click.Group:
    program = click.Group(help=_ABOUT)
    message = "labtool %(version)s"
    click.version_option(__version__, message=message, help="Show the version.")(program)
    kinds = {kind.name: kind for kind in KINDS.values() if kind.summary}
    names = sorted([*kinds, *(module.name for module in pkgutil.iter_modules(commands.__path__))])
    # Only the command that was asked for is loaded, to keep start-up short.
    for name in [name for name in names if name in arguments[:1]] or names:
        if name in kinds:
            from labtool.cli.kind_command import command_for

            command = command_for(kinds[name])
        else:
            command = importlib.import_module(f"{commands.__name__}.{name}").command
        program.add_command(Command(name, with_locale_flags(command)))
    return program


def _prepare_streams() -> None:
    """Make sure that nothing that a command prints can fail, or lose its λ or its minus sign."""
    sys.stdout, sys.stderr = (each or io.StringIO() for each in (sys.stdout, sys.stderr))  # pythonw
    # A Windows console shows any letter, but a file or a pipe would get a legacy code page.
    is_legacy = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if is_legacy else None, errors="replace")


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the program with `arguments`, or with those of the command line."""
    if arguments is None:
        collect_late()
    # The matrices are small, and on a busy PC BLAS threads wait for each other for seconds.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # To find its plugins, pydantic would read the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    _prepare_streams()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    forget_inputs()
    try:
        _program(arguments)(arguments, prog_name="labtool")
    except Exception as error:
        if os.environ.get("LABTOOL_DEBUG"):
            raise
        debug = " " + tr("Set LABTOOL_DEBUG=1 and run it again for the details to report.")
        is_ours = not isinstance(error, LabtoolError | OSError)
        complain(tr("Error: {error}", error=describe(error)) + debug * is_ours)
        sys.exit(1)
    finally:
        choose(ENGLISH)
