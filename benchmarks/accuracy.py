"""How right the evaluation is on simulated tests whose true critical load is known.

Each seed gives one test (`_messy_tests`): a timber or metal column, solved with yielding fibres by
code that shares nothing with labtool (`_columns`), loaded in one of six ways to between a quarter
of its critical load and past its peak, and read through sensors with a random mix of faults.
All are evaluated with default settings. The estimator was developed on seeds below 2,000,000; the
figures are from seeds that were not looked at.

`python -m benchmarks.accuracy [TESTS [FIRST_SEED]]` also prints the figures for each kind of test.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np

from benchmarks._columns import Bar, solve
from benchmarks._messy_tests import KINDS, messy_test
from benchmarks.figure import Figure, report
from labtool.estimate import Estimate
from labtool.evaluation.buckling.evaluate import evaluate
from labtool.evaluation.buckling.results import Deformation
from labtool.specimen.model import Specimen

TESTS, FIRST_SEED = 2000, 2_000_000
_COVERAGE = (0.92, 0.98)


@dataclass(frozen=True)
class Trial:
    """Errors are relative. What the evaluation withheld is None."""

    kind: str
    reliable: bool
    error: float | None
    textbook_error: float | None
    held: dict[str, bool]  # for each quantity that was given, whether its interval holds the truth


def _measured_factor(bar: Bar, found: Deformation) -> float | None:
    """k where a perfect gauge reads f_c/E. An extrapolation is that of the elastic column."""
    path = solve(replace(bar, f_c=1e3 * bar.f_c) if found.extrapolated else bar)
    strain, load = path.strains[0, : path.peak + 1], path.load[: path.peak + 1]
    if strain[-1] < bar.f_c / bar.E:
        return None
    return float(np.interp(bar.f_c / bar.E, strain, load)) / (bar.area * bar.f_c)


def trial(seed: int) -> Trial:
    test, measurements = messy_test(seed)
    bar, truth = test.bar, test.bar.critical_load()
    result = evaluate(measurements, Specimen.from_mapping(bar.specimen_keys(), f"seed {seed}"))
    found = result.southwell
    if found is None:
        return Trial(test.kind, False, None, None, {})
    pairs: dict[str, tuple[Estimate | None, float | None]] = {
        "P_e^G": (found.P_e_G, truth),
        "a": (found.a, bar.first_mode),
        "k_c^G, Southwell": (found.k_c_G, bar.k_c_G),
    }
    if result.deformation:
        true_factor = _measured_factor(bar, result.deformation)
        pairs["k_c^G, deformation"] = (result.deformation.k_c_G, true_factor)
    held = {name: given.holds(true) for name, (given, true) in pairs.items() if given and true}
    textbook = found.textbook_P_e_G / truth - 1 if found.textbook_P_e_G else np.inf
    return Trial(test.kind, found.reliable, found.P_e_G.value / truth - 1, textbook, held)


def _coverage(trials: list[Trial], name: str) -> Figure:
    held = [trial.held[name] for trial in trials if name in trial.held]
    share = float(np.mean(held))
    return Figure(
        f"95 % intervals of {name} that hold the truth",
        f"{len(held)} intervals in {len(trials)} simulated tests",
        f"{100 * share:.1f} %",
        "92–98 %",
        _COVERAGE[0] <= share <= _COVERAGE[1],
    )


def _errors(values: list[float | None]) -> np.ndarray:
    return np.abs([value for value in values if value is not None])


def _spread(errors: np.ndarray) -> str:
    median, most = (100 * np.quantile(errors, share, method="higher") for share in (0.5, 0.95))
    return f"median {median:.2f} %, 95th percentile {most:.1f} %"


def figures(trials: list[Trial]) -> list[Figure]:
    reliable = [trial for trial in trials if trial.reliable]
    ours, textbook = (
        _errors([t.error for t in reliable]),
        _errors([t.textbook_error for t in reliable]),
    )
    wrong = int(np.sum(ours > 0.05))
    names = dict.fromkeys(name for trial in trials for name in trial.held)
    return [
        *(_coverage(trials, name) for name in names),
        Figure(
            f"More than 5 % off, of the {len(reliable)} results marked reliable",
            f"textbook line on the same tests: {int(np.sum(textbook > 0.05))}",
            f"{wrong}; the worst is {100 * ours.max():.1f} % off",
            "none",
            wrong == 0,
        ),
        Figure(
            "Error of P_e^G in those results",
            f"textbook line: {_spread(textbook)}",
            _spread(ours),
            "below the textbook line's",
            bool(np.median(ours) < np.median(textbook)),
        ),
    ]


def print_by_kind(trials: list[Trial]) -> None:
    print("| Kind of test | Tests | Withheld | Reliable | Interval holds | Error if reliable |")
    print("|---|---|---|---|---|---|")
    for kind in KINDS:
        some = [trial for trial in trials if trial.kind == kind]
        errors = _errors([trial.error for trial in some if trial.reliable])
        if len(errors):
            held = np.mean([trial.held["P_e^G"] for trial in some if trial.held])
            withheld = sum(trial.error is None for trial in some)
            cells = (kind, len(some), withheld, len(errors), f"{100 * held:.1f} %", _spread(errors))
            print(f"| {' | '.join(map(str, cells))} |")
    print()


def study(tests: int = TESTS, first_seed: int = FIRST_SEED) -> list[Trial]:
    return [trial(seed) for seed in range(first_seed, first_seed + tests)]


def run() -> list[Figure]:
    return figures(study())


if __name__ == "__main__":
    done = study(*map(int, sys.argv[1:]))
    print_by_kind(done)
    sys.exit(report(figures(done)))
