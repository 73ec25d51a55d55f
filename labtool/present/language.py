"""The language and the units that results are shown in.

They are read when a result is worded, and never by the evaluation. JSON follows neither.
"""

import contextlib
import gettext
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import field
from pathlib import Path
from typing import Any, NamedTuple

from labtool.frozen import frozen
from labtool.phrases import N_
from labtool.units import INCH, LBF, Kind


@frozen
class Unit:
    """A unit to show numbers in. `size` is one of it in internal units."""

    name: str
    size: float = 1.0
    zero: float = 0.0  # what it reads at the internal unit's zero, as 32 for °F
    least: float = 2.0  # a quantity of less than this many is shown in a smaller unit

    def number(self, value: Any) -> Any:
        """Return a number or an array, given in internal units, in this unit."""
        return value / self.size + self.zero

    def value(self, number: Any) -> Any:
        """Return a number or an array, given in this unit, in internal units."""
        return (number - self.zero) * self.size


NO_UNIT = Unit("")

# Where a quantity has several units, its size chooses among them: see `unit_for`. The internal
# unit serves for a kind that is not listed.
METRIC: Mapping[Kind, tuple[Unit, ...]] = {
    Kind.FORCE: (Unit("N"), Unit("kN", 1e3)),
    Kind.AXIAL_STIFFNESS: (Unit("MN", 1e6),),
    Kind.LOAD_RATE: (Unit("N/s"), Unit("kN/s", 1e3)),
    Kind.STRAIN: (Unit("µm/m", 1e-6),),
    Kind.BRIDGE_OUTPUT: (Unit("mV/V", 1e-3),),
    Kind.ACCELERATION: (Unit("m/s²", 1e3),),
    Kind.DENSITY: (Unit("kg/m³"),),
    Kind.AREA: (Unit("mm²"),),
    Kind.SECOND_MOMENT: (Unit("mm⁴"),),
    Kind.MOMENT: (Unit("N·m", 1e3), Unit("kN·m", 1e6)),
    Kind.ROTATIONAL_STIFFNESS: (Unit("N·m/rad", 1e3), Unit("kN·m/rad", 1e6)),
    Kind.BENDING_STIFFNESS: (Unit("N·mm²"), Unit("kN·m²", 1e9)),
    # Translators: the unit of a flexibility, as in "0.25 per MN"
    Kind.SHEAR_FLEXIBILITY: (Unit(N_("per MN"), 1e-6),),
}

_POUND = 0.45359237  # kg
_PSI = LBF / INCH**2


def _lbf_and_kip(times: str, size: float) -> tuple[Unit, ...]:
    return Unit(f"lbf{times}", LBF * size), Unit(f"kip{times}", 1e3 * LBF * size)


US: Mapping[Kind, tuple[Unit, ...]] = {
    **METRIC,
    Kind.FORCE: _lbf_and_kip("", 1),
    Kind.LENGTH: (Unit("in", INCH),),
    # Timber's strengths are quoted in psi, and moduli and steel's strengths in ksi.
    Kind.STRESS: (Unit("psi", _PSI), Unit("ksi", 1e3 * _PSI, least=20)),
    Kind.STRAIN: (Unit("µin/in", 1e-6),),
    Kind.MASS: (Unit("lb", _POUND),),
    Kind.DENSITY: (Unit("lb/ft³", _POUND / (12e-3 * INCH) ** 3),),
    Kind.AREA: (Unit("in²", INCH**2),),
    Kind.SECOND_MOMENT: (Unit("in⁴", INCH**4),),
    Kind.WARPING_CONSTANT: (Unit("in⁶", INCH**6),),
    Kind.FORCE_PER_LENGTH: _lbf_and_kip("/in", 1 / INCH),
    Kind.ROTATIONAL_STIFFNESS: _lbf_and_kip("·in/rad", INCH),
    Kind.LOAD_RATE: _lbf_and_kip("/s", 1),
    Kind.SPEED: (Unit("in/s", INCH),),
    Kind.VOLTAGE_PER_LENGTH: (Unit("V/in", 1 / INCH),),
    Kind.BRIDGE_OUTPUT_PER_LENGTH: (Unit("mV/V/in", 1e-3 / INCH),),
    Kind.ACCELERATION: (Unit("ft/s²", 12 * INCH),),
    Kind.TEMPERATURE: (Unit("°F", 1 / 1.8, zero=32),),
    Kind.AXIAL_STIFFNESS: (Unit("kip", 1e3 * LBF),),
    Kind.MOMENT: _lbf_and_kip("·in", INCH),
    Kind.BENDING_STIFFNESS: (
        *_lbf_and_kip("·in²", INCH**2),
        Unit("kip·ft²", 1e3 * LBF * (12 * INCH) ** 2, least=1000),
    ),
    # Translators: the unit of a flexibility, as in "0.0011 per kip"
    Kind.SHEAR_FLEXIBILITY: (Unit(N_("per kip"), 1e-3 / LBF),),
}
UNIT_SYSTEMS = {"metric": METRIC, "us": US}


class Request(NamedTuple):
    """What the user named. Whatever is None is taken from the lab file."""

    language: str | None = None
    units: str | None = None
    lab: Path | None = None


@frozen
class Locale:
    """A language with its phrases and its decimal mark, and a system of units.

    `workflows.locales.locale_for` makes one.
    """

    language: str = "en"
    units: str = "metric"
    translations: gettext.NullTranslations = field(default_factory=gettext.NullTranslations)
    decimal_mark: str = "."
    request: Request = field(default_factory=Request)


ENGLISH = Locale()
_chosen = ENGLISH
_inside_block: ContextVar[Locale | None] = ContextVar("locale", default=None)


def current_locale() -> Locale:
    """Return the locale that text is worded for, here and now."""
    return _inside_block.get() or _chosen


def choose(locale: Locale) -> None:
    """Word everything for `locale` from now on, in every thread of this process."""
    global _chosen
    _chosen = locale


@contextlib.contextmanager
def using(locale: Locale) -> Iterator[None]:
    """Word everything inside the block for `locale`, in this thread alone."""
    token = _inside_block.set(locale)
    try:
        yield
    finally:
        _inside_block.reset(token)
