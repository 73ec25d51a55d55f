"""The example rig whose instruments labtool simulates by itself, and the demo's specimen."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from labtool.acquisition.update import Update
from labtool.config.examples import examples_folder
from labtool.config.rig import Rig, load_rig
from labtool.files import safe_name
from labtool.specimen.model import Specimen, load_specimen

if TYPE_CHECKING:
    from labtool.simulation.rig import SimulatedRig


def demo_specimen() -> Specimen:
    """Return the example specimen that the demo tests."""
    return load_specimen(examples_folder() / "specimens" / "demo.toml")


def demo_sheet_path(folder: Path) -> Path:
    """Return where the demo saves its sheet."""
    return folder / f"{safe_name(demo_specimen().id)}.pdf"


def simulated_rig() -> Rig:
    """Return the example rig whose instruments are simulated."""
    return load_rig(examples_folder() / "rigs" / "simulated.toml")


@contextlib.contextmanager
def simulating_if_asked(
    rig: Rig, specimen: Specimen | None = None
) -> Iterator[tuple[Rig, "SimulatedRig | None"]]:
    """Yield the rig to connect to and, if it has the example's instruments, their simulation."""
    if not rig.simulated or rig.instruments != simulated_rig().instruments:
        yield rig, None
        return
    from labtool.simulation.rig import SimulatedRig

    with SimulatedRig(specimen or demo_specimen(), effects=rig.simulation) as simulated:
        yield rig.model_copy(update={"instruments": simulated.rig.instruments}), simulated


def load_to_fracture(simulated: "SimulatedRig", update: Update) -> bool:
    """Start the simulated jack once zeroing is over. Return True after the fracture."""
    if not (update.zeroing or simulated.jack.worked):
        simulated.jack.run()
    return simulated.jack.finished
