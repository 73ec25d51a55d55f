"""The language and the units that results are shown in.

They are read when a result is worded, and never by the evaluation. JSON follows neither.
"""

import contextlib
import gettext
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field

from labtool.units import Kind


@dataclass(frozen=True)
class Unit:
    """A unit to show numbers in. `size` is one of it in internal units."""

    name: str
    size: float = 1.0


NO_UNIT = Unit("")

# Where a quantity has several units, its size chooses among them: see `unit_for`.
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
    Kind.SHEAR_FLEXIBILITY: (Unit("per MN", 1e-6),),
}


@dataclass(frozen=True)
class Locale:
    """A catalogue of translations, and the units to show. The internal unit serves for the rest."""

    translations: gettext.NullTranslations = field(default_factory=gettext.NullTranslations)
    units: Mapping[Kind, tuple[Unit, ...]] = field(default_factory=lambda: METRIC)


ENGLISH = Locale()
current_locale: ContextVar[Locale] = ContextVar("locale", default=ENGLISH)


@contextlib.contextmanager
def using(locale: Locale) -> Iterator[None]:
    """Word everything inside the block for `locale`."""
    token = current_locale.set(locale)
    try:
        yield
    finally:
        current_locale.reset(token)
