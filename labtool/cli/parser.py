"""A function as a command: its annotated parameters become Click's arguments and options.

Typer does the same, but it loads pydantic to convert each value, which took a quarter of the time
of `labtool evaluate`.
"""

import inspect
import math
from collections.abc import Callable
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import click

from labtool.cli.flags import Flag


class _Limited(click.FloatRange):
    """Refuses NaN too, which lies neither below nor above any limit."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value!r} is not a number.", param, ctx)
        return number


def _type_of(kind: Any, flag: Flag) -> Any:
    if kind is Path:
        return click.Path(path_type=Path, readable=False)  # the readers word such faults better
    if get_origin(kind) is Literal:
        return click.Choice(get_args(kind))
    if flag.limits:
        return (click.IntRange if kind is int else _Limited)(*flag.limits)
    return get_args(kind) or kind


def _parameter(declared: inspect.Parameter) -> click.Parameter:
    kind, flag = get_args(declared.annotation)
    if get_origin(kind) in (Union, UnionType):
        (kind,) = (each for each in get_args(kind) if each is not NoneType)
    many, required = get_origin(kind) is list, declared.default is declared.empty
    how: dict[str, Any] = {"required": required, "metavar": flag.metavar}
    if not required and declared.default is not None:
        how["default"] = declared.default
    if many:
        (kind,), how["callback"] = get_args(kind), lambda _, __, values: list(values) or None
    if flag.is_argument:
        name = (flag.metavar or declared.name.upper()) + "..." * many
        how["metavar"] = name if required else f"[{name}]"
        return click.Argument([declared.name], type=_type_of(kind, flag), nargs=1 - 2 * many, **how)
    names = [declared.name, flag.name or f"--{declared.name.replace('_', '-')}"]
    if kind is bool:
        return click.Option(names, is_flag=True, help=flag.help)
    how["show_default"] = bool(declared.default)
    return click.Option(names, type=_type_of(kind, flag), multiple=many, help=flag.help, **how)


class Command(click.Command):
    """Calls `function` with what was typed. Its help explains the arguments too."""

    def __init__(self, name: str, function: Callable[..., None]) -> None:
        declared = inspect.signature(function).parameters.values()
        parameters = [_parameter(each) for each in declared]
        super().__init__(name, callback=function, params=parameters, help=inspect.getdoc(function))
        self.short_help = (self.help or "").partition("\n\n")[0]  # Click's own is cut to one line
        self._arguments = [
            (made.metavar or "", get_args(each.annotation)[1].help + _default(each))
            for each, made in zip(declared, parameters, strict=True)
            if isinstance(made, click.Argument)
        ]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self._arguments:
            with formatter.section("Arguments"):
                formatter.write_dl(self._arguments)
        super().format_options(ctx, formatter)


def _default(declared: inspect.Parameter) -> str:
    return "" if declared.default in (None, declared.empty) else f" Default: {declared.default}."
