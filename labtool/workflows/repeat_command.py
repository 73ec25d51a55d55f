"""The command line that repeats an evaluation, fit to paste into any common shell."""

import re
import shlex

from labtool.evaluation.report import Report


def _quoted(argument: str) -> str:
    if re.fullmatch(r"[\w./:=+-]+", argument):
        return argument
    if argument.startswith("\\\\"):  # a Windows share, and cmd knows no single quotes
        return f'"{argument}"'
    # Double quotes serve cmd, PowerShell and sh alike, until one of these needs sh's single ones.
    return shlex.quote(argument) if re.search(r'["$`!]|\\(\\|$)', argument) else f'"{argument}"'


def repeat_command(report: Report, source: str, specimen_file: str | None) -> str:
    """Return the command of the test's kind, with the columns and manual choices."""
    arguments = [
        "labtool",
        report.kind.command,
        f"./{source}" if source.startswith("-") else source,
    ]
    if specimen_file:
        arguments += ["--specimen", specimen_file]
    if report.profile:
        arguments += report.profile.to_flags()
    return " ".join(map(_quoted, [*arguments, *report.choices.to_flags()]))
