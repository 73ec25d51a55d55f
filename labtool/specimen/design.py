"""The [design] table: the service class and the load duration that a design value is for."""

from typing import Annotated

from labtool.config.model import SettingsTable, one_of
from labtool.config.refusals import refuse
from labtool.config.values import InputNumber, Number, within
from labtool.frozen import frozen
from labtool.phrases import N_, phrase
from labtool.specimen.material import MaterialTable
from labtool.theory.resistance import GAMMA_M, LOAD_DURATIONS, modification_factor


@frozen
class DesignFactors:
    """One material's k_mod and γ_M."""

    k_mod: float
    gamma_M: float

    def design_value(self, characteristic: float) -> float:
        """Return the design value of a characteristic strength or resistance."""
        return self.k_mod * characteristic / self.gamma_M


class DesignTable(SettingsTable):
    """The design situation. `k_mod` and `gamma_M` replace the code's, as a national annex may."""

    service_class: Annotated[InputNumber, within(1, 3)]
    load_duration: Annotated[str, one_of(LOAD_DURATIONS, N_("load duration"))]
    k_mod: Annotated[Number, within(0.1, 1.1)] | None = None
    gamma_M: Annotated[Number, within(1, 2)] | None = None

    def check(self, main: MaterialTable, web: MaterialTable | None) -> None:
        """Raise a `SettingError` unless these materials have a design strength."""
        if main.lacking("E_05", "f_c_k"):
            refuse(phrase("needs a strength class in [material], or E_05 and f_c_k"), "design")
        for table in (main, web):
            if table is None or not table.has_strength:
                continue
            if table.likely_family.is_metal:
                refuse(
                    phrase("holds for wood only; a metal takes gamma_M1 beside its class"), "design"
                )
            if table.likely_family not in GAMMA_M and not (self.k_mod and self.gamma_M):
                refuse(
                    phrase(
                        "the factors are known for solid timber and glulam only; for a panel, "
                        "give k_mod and gamma_M in [design]"
                    ),
                    "design",
                )

    def factors(self, material: MaterialTable) -> DesignFactors:
        """Return the factors of a material that `check` has accepted."""
        return DesignFactors(
            self.k_mod or modification_factor(self.service_class, self.load_duration),
            self.gamma_M or GAMMA_M[material.likely_family],
        )
