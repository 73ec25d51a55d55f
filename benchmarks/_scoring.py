"""How an evaluation of a simulated test compares with the truth, and with a careful person's."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import labtool

WRONG = 0.02
FAR_ENOUGH = 0.7  # of P_e^G, reached elastically


@dataclass(frozen=True)
class Trial:
    """`truth` has the fields of `_tests.Truth`, and `result` is what `labtool.evaluate` gave."""

    name: str
    truth: dict
    result: dict
    line: float  # the critical load by a careful person's Southwell line

    @property
    def found(self) -> dict:
        southwell = self.result.get("southwell") or {}
        return southwell if southwell.get("P_e_G_N") else {}

    @property
    def reliable(self) -> bool:
        return bool(self.found.get("reliable"))

    @property
    def error(self) -> float:
        return self.found.get("P_e_G_N", math.nan) / self.truth["P_e_G_N"] - 1

    @property
    def line_error(self) -> float:
        return self.line / self.truth["P_e_G_N"] - 1

    @property
    def wrong(self) -> bool:
        return self.reliable and abs(self.error) > WRONG

    @property
    def held(self) -> bool | None:
        return holds(self.found.get("interval_N"), self.truth["P_e_G_N"])

    @property
    def far_enough(self) -> bool:
        return self.truth["logged"] and self.truth["elastic_share"] >= FAR_ENOUGH

    @property
    def codes(self) -> set[str]:
        return {warning["code"] for warning in self.result.get("warnings", [])}


def holds(interval: list | None, truth: float | None) -> bool | None:
    """Return None if there is nothing to compare. An interval may be open above."""
    if not interval or truth is None:
        return None
    low, high = interval
    return bool(low <= truth and (high is None or truth <= high))


def careful_line(table: pd.DataFrame) -> float:
    """Return Southwell's critical load from the rising branch and the upper half of the load.

    The person zeroes each sensor, and passes over wild readings and those after the peak. Travel
    alone gives no line.
    """
    table = table.dropna()
    if len(table) > 50:
        table = table.rolling(9, center=True, min_periods=1).median()
    table = table - table.iloc[0]
    gauges = table.filter(like="Strain")
    if "Deflection [mm]" in table:
        y = table["Deflection [mm]"].to_numpy()
    elif "Bending strain [um/m]" in table:
        y = table["Bending strain [um/m]"].to_numpy()
    elif not gauges.empty:
        y = (gauges.iloc[:, 0] - gauges.iloc[:, 1]).to_numpy()
    else:
        return math.nan
    load = 1e3 * table["Load [kN]"].to_numpy()
    top = np.argmax(load >= 0.995 * load.max())
    rising = (np.arange(len(load)) <= top) & (load >= np.maximum.accumulate(load))
    used = rising & (load >= load.max() / 2)
    if np.ptp(y[used]) == 0:
        return math.nan
    return float(1 / np.polyfit(y[used], y[used] / load[used], 1)[0])


def trial(file: Path, specimen: dict | Path, truth: dict) -> Trial:
    """Evaluate with default settings. A file that labtool refuses counts as giving no value."""
    try:
        result = labtool.evaluate(file, specimen)
    except labtool.LabtoolError as error:
        result = {"refused": str(error)}
    return Trial(file.stem, truth, result, careful_line(pd.read_csv(file)))
