"""Does "enough data, you can unload" keep the column whole and give P_e^G within 2 %?

Seeded virtual columns are pumped in strokes towards fracture. Each has, by the toss of a coin,
frame movement, creep, a lagging load, friction in its pins, softening and unlike gauges. Their
readings pass through the window's own history, estimator and advice. The operator goes on pumping
for a second after the first signal and then unloads, and the whole record is evaluated as
`labtool evaluate` would.
"""

import argparse
import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from benchmarks._playback import rig_for, updates
from benchmarks.figure import Figure, report
from labtool.config.rig import Simulation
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


def random_effects(specimen: Specimen, seed: int) -> Simulation:
    random = np.random.default_rng([seed, 1])
    sizes = {
        "frame_movement": f"{random.uniform(0.15, 1.2) * random.choice([-1, 1])} mm",
        "creep": f"{random.uniform(0.5, 2.5)} %",
        "lag": f"{random.uniform(0.002, 0.012) * SECONDS_TO_FRACTURE} s",
        "friction_arm": f"{random.uniform(0.1, 0.5) * specimen.column().governing.a} mm",
        "softening_from": f"{random.uniform(60, 90)} %",
        "gauge_mismatch": f"{random.uniform(1, 12)} %",
    }
    chosen = {key: size for key, size in sizes.items() if random.random() < 0.5}
    return Simulation.from_mapping(chosen, "study")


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


def run_test(case: Case, seed: int, *, ideal: bool = False) -> Outcome:
    real, described = specimens(case, seed)
    effects = None if ideal else random_effects(real, seed)

    def record(load: np.ndarray) -> Measurements:
        time = np.arange(len(load)) / ROWS_A_SECOND
        whole = VirtualColumn(real, seed, effects).measurements(time, load)
        return replace(whole, channels=tuple(c for c in whole.channels if c.role != case.without))

    truth = VirtualColumn(real, seed, effects)
    pumping = np.maximum(np.arange(-1, SECONDS_TO_FRACTURE, 1 / ROWS_A_SECOND), 0)
    strokes = pumping - np.sin(2 * np.pi * pumping) / (2 * np.pi)
    load = truth.breaking_load * strokes / SECONDS_TO_FRACTURE
    first, row = _first_signal(record(load), described)
    load = load[: row + round(REACTION_SECONDS * ROWS_A_SECOND)]
    unloaded = np.concatenate([load, np.linspace(load[-1], 0, 3 * ROWS_A_SECOND)])
    found = evaluate(record(unloaded), described).southwell
    error = found.P_e_G.value / truth.P_e_G - 1 if found else math.inf
    _, _, stress, broken = truth.departures(np.arange(len(load)) / ROWS_A_SECOND, load).T
    share = stress.max() / real.column().governing.f_c
    # A column that softens can collapse before its outer fibre reaches f_c.
    return Outcome(first, max(share, 1.0) if broken.any() else share, error)


def _figure(name: str, outcomes: list[Outcome]) -> Figure:
    sound = sum(outcome.sound for outcome in outcomes)
    whole = sum(outcome.stress_share < 1 for outcome in outcomes)
    result = f"{sound} sound, {whole} below f_c"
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
