"""Flags that several commands share, and that reach each command as one value.

They say how to read a file, override the evaluation's own choices, and give a sheet its style.
"""

import functools
import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from labtool.cli.flags import Flag, option
from labtool.errors import LabtoolError, located
from labtool.evaluation.choices import AUTOMATIC, Choices, Zero
from labtool.phrases import phrase
from labtool.units import Kind, parse_quantity

if TYPE_CHECKING:
    from labtool.config.lab import Lab
    from labtool.importing.profile import ImportProfile

Command = Callable[..., None]


def flag_group(
    name: str, gather: Callable[..., object], flags: Sequence[inspect.Parameter] = ()
) -> Callable[[Command], Command]:
    """A decorator that puts `flags`, or else the parameters of `gather`, in the place of `name`."""
    flags = flags or list(inspect.signature(gather).parameters.values())

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            value = gather(**{flag.name: arguments.pop(flag.name) for flag in flags})
            command(**arguments, **{name: value})

        parameters = [
            parameter
            for own in inspect.signature(command).parameters.values()
            for parameter in (flags if own.name == name else [own])
        ]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return wrapper

    return decorate


def _flag(name: str, kind: Any, metavar: str, explanation: str) -> inspect.Parameter:
    typed = Annotated[kind, option(metavar, explanation, f"--{name.replace('_', '-')}")]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=typed)


_ONE, _MANY = str | None, list[str] | None
_FLAGS = (
    _flag("load", _ONE, "COL", "The load column, by name or number. Once any column is named, "
          "only named columns are used."),
    _flag("deflection", _MANY, "COL", "A column of lateral deflection at mid-height; repeatable."),
    _flag("strain", _MANY, "COL", "A strain-gauge column; repeatable."),
    _flag("bending_strain", _MANY, "COL", "A column of bending strain, as from a half bridge."),
    _flag("support", _MANY, "COL", "A column of sideways movement of an end; repeatable."),
    _flag("travel", _MANY, "COL", "A column of movement along the axis; repeatable."),
    _flag("local_deflection", _MANY, "COL", "A bending test's local deflection; repeatable."),
    _flag("load_point", _MANY, "COL", "A beam's deflection under a load; repeatable."),
    _flag("reaction", _MANY, "COL", "The force on a beam's support; repeatable."),
    _flag("slip", _MANY, "COL", "The slip of a joint or of a glued-in rod; repeatable."),
    _flag("acceleration", _MANY, "COL", "An accelerometer's column; repeatable."),
    _flag("sound", _MANY, "COL", "A track of a sound file; repeatable."),
    _flag("temperature", _MANY, "COL", "The air's temperature, in °C; repeatable."),
    _flag("humidity", _MANY, "COL", "The air's relative humidity; repeatable."),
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
            raise LabtoolError(
                phrase(
                    "--{flag} {text!r}: write it like --{flag} {example}",
                    flag=flag,
                    text=text,
                    example=example,
                )
            )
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


def _load(flag: str, text: str) -> float:
    with located(flag):
        return parse_quantity(text, Kind.FORCE)


def _choices(
    *,
    window: Annotated[
        tuple[str, str] | None, option("LOW HIGH", "Fit only these loads, such as 10kN 40kN.")
    ] = None,
    cycle: Annotated[int | None, option("N", "Evaluate this load cycle, counted from 1.")] = None,
    zero: Annotated[
        Literal["auto", "first-row", "as-recorded"] | None,
        Flag("Where the readings are counted from. Default: auto."),
    ] = None,
    load_zero: Annotated[
        str | None, option("LOAD", "What the load reads unloaded, such as 0N.")
    ] = None,
    saved: Annotated[
        Path | None, option("FILE", "Repeat the choices of a saved JSON result.", "--choices")
    ] = None,
) -> Choices:
    """The `saved` choices, if any, with the flags that were given laid over them."""
    base = AUTOMATIC
    if saved:
        from labtool.workflows.evaluate import load_choices

        base = load_choices(saved)
    loads = window and (_load("--window", window[0]), _load("--window", window[1]))
    unloaded = base.load_zero if load_zero is None else _load("--load-zero", load_zero)
    return Choices(
        loads or base.window,
        base.cycle if cycle is None else cycle,
        Zero(zero or base.zero),
        unloaded,
    )


with_choice_flags = flag_group("choices", _choices)


def _lab(
    *,
    lab: Annotated[Path | None, option("FILE", "The lab's letterhead, language and units.")] = None,
    paper: Annotated[str | None, option("SIZE", "A4 or Letter.")] = None,
) -> "Lab":
    from labtool.config.lab import load_lab

    return load_lab(lab).on_paper(paper)


with_lab_flags = flag_group("lab", _lab)
