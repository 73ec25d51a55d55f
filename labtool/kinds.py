"""One row for each kind of test. Everything that differs between kinds is found through its row.

A row names its code as "module:name", which is loaded on first use. So every layer can read this
table, and a command loads only the kind that it needs. docs/architecture.md shows how to add one.
"""

import pkgutil
from collections.abc import Collection
from typing import Any

from labtool.frozen import frozen
from labtool.phrases import N_


@frozen
class KindOfTest:
    """How one kind of test is described, recorded, evaluated and shown."""

    name: str  # a specimen's `test`
    title: str
    roles: tuple[str, ...]  # of its sensors beside the load; the live plot takes the first found
    evaluation: str  # (measurements, specimen, choices) to a `Result`
    presentation: str  # (result, specimen) to a `Presentation`
    document: str  # a result to its JSON
    settings: str | None = None  # a `Setup`: the specimen's table named after the kind
    summary: str | None = None  # the help of its own command; without one, `evaluate` serves
    simulation: str | None = None  # a specimen to the virtual one on the simulated rig
    plan: str = "labtool.evaluation.planning.plan:plain_plan"  # what to read, and at which loads
    blank_sheet: str = "labtool.sheets.blank:plain_sheet"  # that plan to the sheet for the rig
    method: str | None = None  # a specimen to the drawing and the formulas on its sheets
    series_entry: str = "labtool.evaluation.series.entry:entry_of_findings"  # what a series sums up
    sheet_kind: str | None = None  # what a lab's template calls its sheet, if not `name`
    is_column: bool = False  # whether it buckles, so that theory predicts its load
    needs_load: bool = True  # whether it cannot do without a load channel
    needs_specimen: bool = True  # whether its command cannot do without the specimen's sizes

    @property
    def command(self) -> str:
        return self.name if self.summary else "evaluate"

    @property
    def table(self) -> str:
        """The name of the specimen's table of settings."""
        return self.name.replace("-", "_")

    @property
    def example_suffix(self) -> str:
        """What follows "demo" and "simulated" in the names of its demo's specimen and rig."""
        return "" if self.is_column else f"-{self.name}"

    def load(self, part: str) -> Any:
        """Return the code that the field `part` names, or None if it names none."""
        reference = getattr(self, part)
        return reference and pkgutil.resolve_name(reference)


BUCKLING = KindOfTest(
    name="buckling",
    title=N_("Buckling test"),
    roles=("deflection", "travel", "strain", "bending-strain", "support"),
    evaluation="labtool.evaluation.buckling.evaluate:evaluate",
    presentation="labtool.present.buckling.result:present",
    document="labtool.present.buckling.document:document",
    simulation="labtool.simulation.column:VirtualColumn",
    plan="labtool.evaluation.planning.column:column_plan",
    blank_sheet="labtool.sheets.blank:column_sheet",
    series_entry="labtool.evaluation.series.entry:entry_of_column",
    sheet_kind="test",
    is_column=True,
)
_ROWS = (
    BUCKLING,
    KindOfTest(
        name="compression",
        title=N_("Compression test"),
        roles=("travel", "strain"),
        evaluation="labtool.evaluation.companion.compression:evaluate",
        presentation="labtool.present.companion:present",
        document="labtool.present.companion:document",
        settings="labtool.specimen.setups:CompressionSetup",
        simulation="labtool.simulation.prism:VirtualPrism",
        plan="labtool.evaluation.planning.companion:compression_plan",
        method="labtool.sheets.method:compression_method",
        summary="Find a short prism's modulus, proportional limit and strength.",
    ),
    KindOfTest(
        name="bending",
        title=N_("Four-point bending test"),
        roles=("deflection", "local-deflection", "support", "load-point", "reaction", "slip"),
        evaluation="labtool.evaluation.companion.bending:evaluate",
        presentation="labtool.present.beam:present",
        document="labtool.present.beam:document",
        settings="labtool.specimen.setups:BendingSetup",
        simulation="labtool.simulation.beam:VirtualBeam",
        plan="labtool.evaluation.planning.companion:bending_plan",
        method="labtool.sheets.method:bending_method",
        summary="Find a beam's stiffness and resistance from four-point bending.",
    ),
    KindOfTest(
        name="pull-out",
        title=N_("Pull-out test"),
        roles=("slip", "travel"),
        evaluation="labtool.evaluation.companion.pull_out:evaluate",
        presentation="labtool.present.pull_out:present",
        document="labtool.present.pull_out:document",
        settings="labtool.specimen.setups:PullOutSetup",
        simulation="labtool.simulation.rod:VirtualRod",
        plan="labtool.evaluation.planning.companion:pull_out_plan",
        method="labtool.sheets.method:pull_out_method",
        summary="Find a glued-in rod's bond strength and slip modulus.",
    ),
    KindOfTest(
        name="vibration",
        title=N_("Vibration test"),
        roles=("acceleration", "sound"),
        evaluation="labtool.evaluation.vibration.evaluate:evaluate",
        presentation="labtool.present.vibration:present",
        document="labtool.present.vibration:document",
        settings="labtool.specimen.setups:VibrationSetup",
        simulation="labtool.simulation.tapped:TappedBeam",
        plan="labtool.evaluation.planning.vibration:vibration_plan",
        blank_sheet="labtool.sheets.vibration:blank_sheet",
        method="labtool.sheets.vibration:method",
        summary="Find natural frequencies, damping and the dynamic E and G from taps.",
        needs_load=False,
        needs_specimen=False,
    ),
    KindOfTest(
        name="creep",
        title=N_("Creep test"),
        roles=("deflection", "support", "temperature", "humidity"),
        evaluation="labtool.evaluation.creep:evaluate",
        presentation="labtool.present.creep:present",
        document="labtool.present.creep:document",
        settings="labtool.specimen.setups:CreepSetup",
        plan="labtool.evaluation.planning.companion:creep_plan",
        simulation="labtool.simulation.creeping:CreepingBeam",
        summary="Find the creep coefficient of a member under a constant load.",
        needs_load=False,
    ),
)
KINDS = {kind.name: kind for kind in _ROWS}
SETUP_TABLES = tuple(kind.table for kind in _ROWS)


def kinds_without_load(roles: Collection[str | None]) -> list[KindOfTest]:
    """Return the kinds of test that can be evaluated from channels of these roles and no load."""
    return [k for k in KINDS.values() if not k.needs_load and any(r in roles for r in k.roles)]
