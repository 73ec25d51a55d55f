"""Does "enough data, you can unload" keep the column whole and give P_e^G within 2 %?

Seeded virtual columns are pumped in strokes towards fracture. Their readings pass through the
window's own history, estimator and advice. The operator goes on pumping for a second after the
first signal and then unloads, and the whole record is evaluated as `labtool evaluate` would.
"""

import argparse
import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from benchmarks._playback import rig_for, updates
from benchmarks.figure import Figure, report
from labtool.evaluation.buckling.evaluate import evaluate
from labtool.live.advice import ESTIMATE_SECONDS, Adviser
from labtool.live.readings import LiveReadings
from labtool.measurements import Measurements, Role
from labtool.simulation.column import VirtualColumn
from labtool.specimen.model import Specimen

ROWS_A_SECOND = 50
SECONDS_TO_FRACTURE = 40
REACTION_SECONDS = 1.0
_ENDS = (("pinned-pinned", 1), ("fixed-fixed", 0.5), ("pinned-pinned", 1), ("fixed-pinned", 0.7))
_ROWS_A_POLL = 5
_ROWS_AN_ESTIMATE = round(ESTIMATE_SECONDS * ROWS_A_SECOND)


@dataclass(frozen=True)
class Case:
    slenderness: tuple[float, float] = (60, 140)
    E_off: bool = False  # the specimen file's E is up to 30 % from the column's
    bow_off: bool = False  # its bow is a third to three times the column's
    without: Role | None = None


CASES = {
    "Slender, λ 60 to 140": Case(),
    "Stocky, λ 20 to 60": Case(slenderness=(20, 60)),
    "E and bow wrong in the file, λ 30 to 140": Case((30, 140), E_off=True, bow_off=True),
    "The same, with no strain gauges": Case((30, 140), True, True, Role.STRAIN),
    "The same, with no deflection transducer": Case((30, 140), True, True, Role.DEFLECTION),
}


@dataclass(frozen=True)
class Outcome:
    first: str  # "enough", "stress" or "nothing"
    stress_share: float  # the column's true peak, over f_c
    error: float  # of the final P_e^G, as a fraction

    @property
    def sound(self) -> bool:
        if self.first == "nothing" or self.stress_share >= 1:
            return False
        return self.first == "stress" or abs(self.error) <= 0.02


def specimens(case: Case, seed: int) -> tuple[Specimen, Specimen]:
    """The column as it is, and as its file describes it."""
    random = np.random.default_rng(seed)
    depth, E = random.uniform(40, 120), random.uniform(8000, 14000)
    ends, mu = _ENDS[seed % len(_ENDS)]
    length = random.uniform(*case.slenderness) * depth / math.sqrt(12) / mu
    bow, f_c = length / math.exp(random.uniform(math.log(300), math.log(2000))), E / 300

    def described(E_factor: float, bow_factor: float) -> Specimen:
        table = {
            "id": f"seed {seed}",
            "length": f"{length} mm",
            "ends": ends,
            "bow": f"{bow * bow_factor} mm",
            "section": {"shape": "rectangle", "width": f"{1.5 * depth} mm", "depth": f"{depth} mm"},
            "material": {"E": f"{E * E_factor} MPa", "G": f"{E / 16} MPa", "f_c": f"{f_c} MPa"},
        }
        return Specimen.from_mapping(table, "study")

    E_factor = random.uniform(0.7, 1.3) if case.E_off else 1
    return described(1, 1), described(E_factor, 3 ** random.uniform(-1, 1) if case.bow_off else 1)


def _first_signal(readings: Measurements, specimen: Specimen) -> tuple[str, int]:
    live, adviser = LiveReadings(rig_for(readings)), Adviser(specimen.column())
    for poll, update in enumerate(updates(readings, _ROWS_A_POLL), start=1):
        row = poll * _ROWS_A_POLL
        live.feed(update)
        if row % _ROWS_AN_ESTIMATE == 0:
            adviser.learn(evaluate(live.measurements(), specimen))
        advice = adviser.advise(live.present)
        if advice.stress_warning or advice.enough_data:
            return "stress" if advice.stress_warning else "enough", row
    return "nothing", readings.rows


def run_test(case: Case, seed: int) -> Outcome:
    real, described = specimens(case, seed)

    def record(load: np.ndarray) -> Measurements:
        time = np.arange(len(load)) / ROWS_A_SECOND
        whole = VirtualColumn(real, seed).measurements(time, load)
        return replace(whole, channels=tuple(c for c in whole.channels if c.role != case.without))

    truth = VirtualColumn(real, seed)
    pumping = np.maximum(np.arange(-1, SECONDS_TO_FRACTURE, 1 / ROWS_A_SECOND), 0)
    strokes = pumping - np.sin(2 * np.pi * pumping) / (2 * np.pi)
    load = truth.breaking_load * strokes / SECONDS_TO_FRACTURE
    first, row = _first_signal(record(load), described)
    load = load[: row + round(REACTION_SECONDS * ROWS_A_SECOND)]
    unloaded = np.concatenate([load, np.linspace(load[-1], 0, 3 * ROWS_A_SECOND)])
    found = evaluate(record(unloaded), described).southwell
    column = real.column()
    error = found.P_e_G.value / truth.P_e_G - 1 if found else math.inf
    return Outcome(first, column.stress(float(load.max())) / column.governing.f_c, error)


def _figure(name: str, outcomes: list[Outcome]) -> Figure:
    sound = sum(outcome.sound for outcome in outcomes)
    result = f"{sound} sound"
    for first, label in (("enough", "Signal"), ("stress", "Stress warning")):
        if group := [outcome for outcome in outcomes if outcome.first == first]:
            stress = max(outcome.stress_share for outcome in group)
            result += f". {label} first in {len(group)}: at most {100 * stress:.0f} % of f_c"
            if first == "enough":
                result += f", P_e^G within {100 * max(abs(o.error) for o in group):.1f} %"
    target = "below f_c, and within 2 % unless the warning came first"
    baseline = f"the truth of {len(outcomes)} simulated columns"
    return Figure(f"Unloading signal. {name}", baseline, result, target, sound == len(outcomes))


def run(columns: int = 24) -> list[Figure]:
    return [
        _figure(name, [run_test(case, 1000 * number + seed) for seed in range(columns)])
        for number, (name, case) in enumerate(CASES.items())
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--columns", type=int, default=24, help="of each kind")
    sys.exit(report(run(parser.parse_args().columns)))
