"""What a companion test found. A value that the data cannot give is left out, with a warning."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any

import numpy as np

from labtool.estimate import Estimate
from labtool.evaluation import wording
from labtool.evaluation.curves import Mask
from labtool.evaluation.report import BaseReport
from labtool.measurements import Array
from labtool.notices import Notice

if TYPE_CHECKING:
    from labtool.specimen.model import Specimen


class Property(Enum):
    """Its JSON name and unit; its label; and the size and name of the unit that people read."""

    E = ("E", "_MPa", "Modulus E_E", 1.0, "MPa")
    PROPORTIONAL_LIMIT = ("proportional_limit", "_MPa", "Proportional limit σ_u", 1.0, "MPa")
    STRENGTH = ("strength", "_MPa", "Strength f_c", 1.0, "MPa")
    EI = ("EI", "_N_mm2", "Bending stiffness EI", 1e9, "kN·m²")
    ALPHA = ("alpha", "_per_N", "Shear flexibility α", 1e-6, "per MN")
    G = ("G", "_MPa", "Shear modulus G", 1.0, "MPa")
    WEB_G = ("web_G", "_MPa", "Web’s shear modulus G", 1.0, "MPa")
    GAMMA = ("gamma", "", "Joint factor γ", 1.0, "")
    SLIP_MODULUS = ("slip_modulus", "_N_per_mm", "Slip modulus K", 1.0, "N/mm")

    def __init__(self, key: str, suffix: str, label: str, size: float, unit: str) -> None:
        self.key, self.suffix, self.label, self.size, self.unit = key, suffix, label, size, unit


_BENDING = (Property.EI, Property.ALPHA, Property.E, Property.G, Property.WEB_G)
PROPERTIES = {
    "compression": (Property.E, Property.PROPORTIONAL_LIMIT, Property.STRENGTH),
    "bending": (*_BENDING, Property.GAMMA, Property.SLIP_MODULUS),
}
# The keys of a specimen file's material tables that each result may stand for.
_MATERIALS = {
    "material": {
        Property.E: "E",
        Property.G: "G",
        Property.STRENGTH: "f_c",
        Property.PROPORTIONAL_LIMIT: "proportional_limit",
    },
    "web_material": {Property.WEB_G: "G"},
}


@dataclass(frozen=True)
class Finding:
    what: Property
    estimate: Estimate
    theory: float | None  # from the specimen file
    reliable: bool = True

    @property
    def shown(self) -> Estimate:
        """In the unit that people read."""
        value, low, high = (
            n / self.what.size for n in (self.estimate.value, *self.estimate.interval)
        )
        return Estimate(value, low, high, self.estimate.budget)

    @property
    def deviation_percent(self) -> float | None:
        return 100 * (self.estimate.value / self.theory - 1) if self.theory else None

    def to_json(self) -> dict[str, Any]:
        suffix = self.what.suffix
        return {
            f"value{suffix}": self.estimate.value,
            f"interval{suffix}": self.estimate.interval,
            "reliable": self.reliable,
            f"theory{suffix}": self.theory,
            "deviation_percent": self.deviation_percent,
            "budget": [line.to_json() for line in self.estimate.budget],
        }


@dataclass(frozen=True, eq=False)
class Trace:
    """Load against one response, with the straight line through its elastic range."""

    name: str
    unit: str
    x: Array  # in `unit`, counted from where the line meets zero load
    load: Array
    fitted: Mask
    slope: float  # `unit` per N

    def line(self) -> tuple[Array, Array]:
        """Its two ends as (x, load)."""
        load = np.array([0.0, np.nanmax(self.load)])
        return self.slope * load, load


@dataclass(frozen=True, eq=False)
class CompanionResult:
    test: str  # "compression" or "bending"
    peak_load: float | None
    findings: Mapping[Property, Finding] = field(default_factory=dict)
    traces: tuple[Trace, ...] = ()
    warnings: tuple[Notice, ...] = ()
    preparation: tuple[Notice, ...] = ()  # what was done to the readings; none of it is a fault
    two_materials: bool = False

    @property
    def window(self) -> tuple[float, float] | None:
        """The lowest and highest load that was fitted."""
        if not self.traces:
            return None
        fitted = self.traces[0].load[self.traces[0].fitted]
        return float(fitted.min()), float(fitted.max())

    @property
    def headline(self) -> str:
        found = [f"{label}: {text}" for label, text in self.summary()[: len(self.findings)][:3]]
        return f"{'; '.join(found)}." if found else f"This {self.test} test gives no result."

    def summary(self) -> list[tuple[str, str]]:
        rows = []
        for what, finding in self.findings.items():
            text = wording.with_interval(finding.shown, what.unit)
            rows.append((what.label, text if finding.reliable else f"{text}, not reliable"))
        peak = self.peak_load
        return [*rows, ("Peak load", wording.force(peak, 4))] if peak else rows

    def _material(self, table: str) -> dict[str, float | None]:
        """What a specimen file may take over: reliable values alone."""
        reliable = {f.what: f.estimate.value for f in self.findings.values() if f.reliable}
        return {f"{key}_MPa": reliable.get(what) for what, key in _MATERIALS[table].items()}

    def to_json(self) -> dict[str, Any]:
        found = {what: finding.to_json() for what, finding in self.findings.items()}
        return {
            "test": self.test,
            "peak_load_N": self.peak_load,
            "window_N": self.window and list(self.window),
            **{what.key: found.get(what) for what in PROPERTIES[self.test]},
            "material": self._material("material"),
            "web_material": self._material("web_material") if self.two_materials else None,
            "preparation": [notice.to_json() for notice in self.preparation],
            "warnings": [notice.to_json() for notice in self.warnings],
        }


@dataclass(frozen=True, eq=False)
class CompanionReport(BaseReport):
    specimen: "Specimen"
    result: CompanionResult

    @property
    def headline(self) -> str:
        return self.result.headline

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.result.warnings

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | self.result.to_json()
