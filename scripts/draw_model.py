"""Draw docs/images/model.png: a simulated test, and what the joint fit makes of it."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from labtool.config.rig import Simulation
from labtool.evaluation.buckling.evaluate import evaluate
from labtool.evaluation.curves import Sensed, Use
from labtool.simulation.column import VirtualColumn
from labtool.specimen.model import Specimen

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "model.png"
SPECIMEN = {
    "id": "picture",
    "length": "1400 mm",
    "bow": "3 mm",
    "section": {"shape": "rectangle", "width": "120 mm", "depth": "60 mm"},
    "material": {"class": "C24", "E": "11000 MPa", "G": "690 MPa", "f_c": "36 MPa"},
}
EFFECTS = {"frame_movement": "1.5 mm", "softening_from": "60 %", "gauge_mismatch": "6 %"}
PANELS = (
    (Sensed.DEFLECTION, "Deflection [mm]", 1, "slope·P: the frame gives"),
    (Sensed.BENDING, "Bending strain [µm/m]", 1e6, None),
    (Sensed.MEAN, "Mean strain [µm/m]", 1e6, None),
)


def main() -> None:
    """Simulate, evaluate and draw."""
    specimen = Specimen.from_mapping(SPECIMEN, "picture")
    column = VirtualColumn(specimen, 0, Simulation.from_mapping(EFFECTS, "picture"))
    time = np.linspace(0, 120, 900)
    load = np.interp(time, [5, 120], [0, 0.999 * column.breaking_load])
    result = evaluate(column.measurements(time, load))
    assert result.southwell and result.southwell.fit and result.curves
    fit, curves, P_e_G = result.southwell.fit, result.curves, result.southwell.P_e_G.value
    readings = (curves.deflection, curves.bending_strain, curves.mean_strain)
    P = np.linspace(0, 0.9 * P_e_G, 200)
    figure = Figure(figsize=(9.5, 3.6), layout="constrained")
    panels = figure.subplots(1, len(PANELS), sharey=True)
    for axes, (sensor, title, unit, straight), values in zip(panels, PANELS, readings, strict=True):
        assert values is not None
        for use, name, colour in ((Use.FITTED, "elastic", "C0"), (Use.YIELDING, "softening", "C3")):
            rows = fit.use == use
            axes.plot(unit * values[rows], fit.load[rows] / 1e3, ".", ms=4, c=colour, label=name)
        axes.plot(unit * fit.elastic.reading(sensor, P), P / 1e3, "k", lw=1, label="fitted column")
        if straight:
            line = fit.elastic.offset[sensor] + fit.elastic.slope[sensor] * P
            axes.plot(unit * line, P / 1e3, "C1", lw=1.5, label=straight)
        axes.axhline(P_e_G / 1e3, c="grey", ls="--", lw=1, label="$P_e^G$, shared by all")
        axes.set(xlabel=title, xlim=(0, 1.15 * unit * np.nanmax(values)), ylim=(0, P_e_G / 950))
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Load P [kN]")
    panels[0].legend(loc="lower right", frameon=False, markerscale=2)
    figure.savefig(PICTURE, dpi=100)


if __name__ == "__main__":
    main()
