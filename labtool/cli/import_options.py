"""The flags that say how to read a file, shared by every command that reads one."""

import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labtool.cli.flag_groups import flag_group
from labtool.errors import LabtoolError

if TYPE_CHECKING:
    from labtool.importing.profile import ImportProfile


def _flag(name: str, kind: Any, metavar: str, explanation: str) -> inspect.Parameter:
    option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=explanation)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
    )


_ONE, _MANY = str | None, list[str] | None
_FLAGS = (
    _flag("load", _ONE, "COL", "The load column, by name or number. Once any column is named, "
          "only named columns are used."),
    _flag("deflection", _MANY, "COL", "A column of lateral deflection at mid-height; repeatable."),
    _flag("strain", _MANY, "COL", "A strain-gauge column; repeatable."),
    _flag("support", _MANY, "COL", "A column of sideways movement of an end; repeatable."),
    _flag("travel", _MANY, "COL", "A column of movement along the axis; repeatable."),
    _flag("local_deflection", _MANY, "COL", "A bending test's local deflection; repeatable."),
    _flag("time", _ONE, "COL", "The time column."),
    _flag("unit", _MANY, "COL=UNIT", "A column's unit, such as Load=kN; repeatable."),
    _flag("scale", _MANY, "COL=FACTOR", 'Multiply a column, such as "Load=5 kN/V"; repeatable.'),
    _flag("table", _ONE, "NAME", "The sheet or table to read, by name or number."),
    _flag("separator", _ONE, "NAME", "comma, semicolon, tab, bar or space."),
    _flag("decimal", _ONE, "NAME", "The decimal mark: point or comma."),
    _flag("encoding", _ONE, "NAME", "The text encoding, such as cp1250."),
    _flag("profile", Path | None, "FILE", "An import profile that holds any of these flags."),
)  # fmt: skip


def _assignments(flag: str, texts: list[str]) -> dict[str, str]:
    pairs = {}
    for text in texts:
        # From the right, since catman names its columns like "Load CH=2".
        column, _, value = (part.strip() for part in text.rpartition("="))
        if not column or not value:
            example = "Load=kN" if flag == "unit" else '"Load=5 kN/V"'
            raise LabtoolError(f"--{flag} {text!r}: write it like --{flag} {example}")
        pairs[column] = value
    return pairs


def _profile_from_flags(profile: Path | None = None, **flags: Any) -> "ImportProfile":
    """Return the saved `profile`, if any, with the flags that were given laid over it."""
    from labtool.importing.profile import ImportProfile, load_profile

    keys = load_profile(profile).to_mapping() if profile else {}
    for key, given in flags.items():
        if given and key in ("unit", "scale"):
            keys[key] = keys.get(key, {}) | _assignments(key, given)
        elif given:
            keys[key] = given
    return ImportProfile.from_mapping(keys, "flags")


# The command receives them as one ImportProfile, named `profile`.
with_import_flags = flag_group("profile", _profile_from_flags, _FLAGS)
