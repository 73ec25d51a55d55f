"""An evaluation as the numbers that plots and tables show, in their axes' units. No Qt."""

from dataclasses import dataclass

import numpy as np

from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.curves import Curves, Fit, Mask, Source, Use, Uses
from labtool.evaluation.wording import force_unit
from labtool.measurements import Array

Line = tuple[Array, Array]

MICRO = 1e6
_NO_LINE = (np.empty(0), np.empty(0))
_MOST_SPANS = 50


@dataclass(frozen=True)
class Axis:
    name: str
    unit: str
    scale: float = 1.0  # from the internal unit

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


_DEFLECTION = Axis("y_max", "mm")
_BENDING = Axis("Bending strain", "µm/m", MICRO)


@dataclass(frozen=True, eq=False)
class SouthwellScene:
    labels: tuple[str, str]
    x: Array
    ratio: Array
    near: Mask  # left out, but close enough to the line not to dwarf it
    line: Line


@dataclass(frozen=True, eq=False)
class LoadScene:
    labels: tuple[str, str]
    newtons: float  # in one unit of the load axis
    x: Array
    load: Array
    use: Uses
    curve: Line = _NO_LINE
    theory: Line | None = None
    southwell: SouthwellScene | None = None
    theory_name: str = ""

    @property
    def fitted(self) -> Mask:
        return np.equal(self.use, Use.FITTED)

    @property
    def reach(self) -> list[str]:
        """The axes, and roughly how far the readings go on them."""
        ends = (
            np.abs(values[np.isfinite(values)]).max(initial=0) for values in (self.x, self.load)
        )
        return [*self.labels, *(f"{end:.2g}" for end in ends)]


def fitted_window(evaluation: Evaluation) -> tuple[float, float] | None:
    """The loads that were fitted or, where nothing was, all of them."""
    if evaluation.southwell and evaluation.southwell.fit:
        return evaluation.southwell.fit.window
    return (0.0, evaluation.peak_load) if evaluation.peak_load else None


def without_spikes(curves: Curves, values: Array) -> Line:
    """The values and their loads for a line, which a wild reading would draw far out and back."""
    kept = np.not_equal(curves.use, Use.SPIKE)
    return values[kept], curves.load[kept]


def load_axis(evaluation: Evaluation) -> Axis:
    newtons, unit = force_unit(evaluation.peak_load or 0.0)
    return Axis("P", unit, 1 / newtons)


def _response(curves: Curves, fit: Fit | None) -> tuple[Axis, Array]:
    """What was fitted, or else the best there is to draw the load against."""
    if fit is not None:
        return _BENDING if fit.source is Source.STRAIN else _DEFLECTION, fit.response
    if curves.deflection is not None:
        return _DEFLECTION, curves.deflection
    if curves.bending_strain is not None:
        return _BENDING, curves.bending_strain
    if curves.time is not None:
        return Axis("Time", "s"), curves.time
    return Axis("Row", ""), (curves.row + 1).astype(np.float64)


def _theory(evaluation: Evaluation, fit: Fit | None, y: Array) -> Line | None:
    if evaluation.theory is None or not np.isfinite(y).any():
        return None
    column = evaluation.theory.measured
    loads = column.P_e_G * (1 - np.geomspace(1, 1e-4, 400))
    deflections = column.deflection(loads) + (fit.offset if fit else 0.0)
    shown = deflections <= 1.05 * np.nanmax(y)
    return deflections[shown], loads[shown]


def _southwell(fit: Fit, across: Axis, up: Axis) -> SouthwellScene:
    (x, ratio), (line_x, line_ratio) = fit.southwell_points(), fit.southwell_line()
    near = ~fit.fitted & (np.abs(x) <= 2 * line_x[-1]) & (np.abs(ratio) <= 2 * line_ratio[-1])
    scale = across.scale / up.scale
    labels = (across.label, f"{across.name} / P ({across.unit} per {up.unit})")
    line = (line_x * across.scale, line_ratio * scale)
    return SouthwellScene(labels, x * across.scale, ratio * scale, near, line)


def load_scene(evaluation: Evaluation) -> LoadScene | None:
    curves, fit = evaluation.curves, evaluation.southwell.fit if evaluation.southwell else None
    if curves is None:
        return None
    (across, x), up = _response(curves, fit), load_axis(evaluation)
    theory = _theory(evaluation, fit, x) if across is _DEFLECTION else None

    def scaled(x: Array, load: Array) -> Line:
        return x * across.scale, load * up.scale

    return LoadScene(
        (across.label, up.label),
        1 / up.scale,
        *scaled(x, fit.load if fit else curves.load),
        curves.use,
        scaled(*fit.curve()) if fit else _NO_LINE,
        scaled(*theory) if theory else None,
        _southwell(fit, across, up) if fit else None,
        f"theory, bow {evaluation.theory.measured.bow:.3g} mm" if evaluation.theory else "",
    )


def left_out_rows(evaluation: Evaluation) -> list[tuple[str, str, str]]:
    rows = []
    for part in evaluation.left_out:
        spans = [f"{a}–{b}" if a < b else str(a) for a, b in part.spans[:_MOST_SPANS]]
        spans += ["…"] if len(part.spans) > _MOST_SPANS else []
        rows.append((part.reason.label, str(part.rows), ", ".join(spans)))
    return rows
