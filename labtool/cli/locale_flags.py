"""--language, --units and --lab, which every command takes."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from labtool.cli.flags import Flag, option
from labtool.present.language import choose
from labtool.workflows.locales import locale_for


def _flags(
    *,
    language: Annotated[str | None, option("CODE", "en, de, sk, pl, or the lab's own.")] = None,
    units: Annotated[Literal["metric", "us"] | None, Flag("us shows lbf, kip, in and psi.")] = None,
    lab: Annotated[Path | None, option("FILE", "The lab's language and units.")] = None,
) -> None:
    choose(locale_for(language, units, lab))


def with_locale_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Return `command` with these flags. One that writes sheets has its own --lab, and gets it."""
    own, flags = inspect.signature(command).parameters, inspect.signature(_flags).parameters

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        _flags(**{name: arguments[name] for name in flags})
        command(**{name: arguments[name] for name in own})

    parameters = [*own.values(), *(flag for name, flag in flags.items() if name not in own)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
