"""Simulated buckling tests as a lab would keep them, each with the truth about its column."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from benchmarks._columns import Column, log_uniform, random_column
from benchmarks._loading import History, random_history
from benchmarks._solver import critical_load

TIME, LOAD, DEFLECTION, TRAVEL = "Time [s]", "Load [kN]", "Deflection [mm]", "Crosshead [mm]"
GAUGES, BENDING = ("Strain 1 [um/m]", "Strain 2 [um/m]"), "Bending strain [um/m]"
# The columns that a file has beside time and load, and how often each set is drawn.
SENSORS = {
    "deflection+gauges": ((DEFLECTION, *GAUGES), 0.42),
    "all": ((DEFLECTION, *GAUGES, TRAVEL), 0.08),
    "deflection": ((DEFLECTION,), 0.22),
    "gauges": (GAUGES, 0.11),
    "bending-strain": ((BENDING,), 0.07),
    "travel": ((TRAVEL,), 0.10),
}
Table = dict[str, np.ndarray]


@dataclass(frozen=True)
class Truth:
    P_e_G_N: float
    P_e_N: float | None  # without shear; given where the test can measure it
    k_c_G: float | None  # with the bow that acted; given where theory defines that bow
    acting_bow_mm: float
    peak_share: float  # of P_e^G
    elastic_share: float  # of P_e^G, reached before any fibre left the linear range
    logged: bool
    sensors: str
    ends: str
    section: str
    effects: dict[str, float]  # each with its size


@dataclass(frozen=True)
class Test:
    table: Table
    specimen: dict
    truth: Truth

    def csv(self) -> str:
        rows = np.column_stack(list(self.table.values()))
        lines = (",".join("" if math.isnan(x) else f"{x:.8g}" for x in row) for row in rows)
        return "\n".join([",".join(self.table), *lines, ""])


class _Rig:
    """Turns the column's true states into what the rig's sensors read."""

    def __init__(self, rng: np.random.Generator, sensors: str, logged: bool, effects: dict) -> None:
        self._rng, self._logged, self._effects = rng, logged, effects
        self._names = SENSORS[sensors][0]

    def _has(self, effect: str, chance: float, low: float = 1, high: float = 1) -> float:
        """Return the size of an effect that this rig has by `chance`, or else zero."""
        if self._rng.random() < chance:
            self._effects[effect] = self._rng.uniform(low, high)
        return self._effects.get(effect, 0.0)

    def _sign(self) -> float:
        return self._rng.choice([-1.0, 1.0])

    def read(self, history: History) -> Table:
        times = self._times(history)
        table = self._mechanics(history.at(times), history.machine_stiffness)
        if self._logged:
            table[LOAD] = self._lagging(history, times)
            if history.broke or ("unloading" not in self._effects and self._rng.random() < 0.12):
                table = self._fractured(table)
        table = {name: self._measured(name, values) for name, values in table.items()}
        self._add_faults(table)
        self._add_offsets(table)
        if not self._logged:
            return table
        return {TIME: np.round(times[1] * np.arange(len(table[LOAD])), 3), **table}

    def _times(self, history: History) -> np.ndarray:
        end = history.states[-1].time
        if not self._logged:
            return np.linspace(0, end, self._rng.integers(9, 17))
        return np.arange(0, end, round(end / log_uniform(self._rng, 300, 2500), 3))

    def _mechanics(self, true: Table, machine_stiffness: float) -> Table:
        rng, load = self._rng, true["load"]
        share = load / load.max()
        bedded = -np.expm1(-np.maximum.accumulate(share) / rng.uniform(0.01, 0.05))
        deflection = true["deflection"]
        travel = true["shortening"] + load / machine_stiffness
        if {DEFLECTION, TRAVEL} & set(self._names):
            seating = self._has("seating", 0.4, 0.03, 0.4)
            deflection = deflection + self._sign() * seating * bedded
            travel = travel + 2 * seating * bedded
        if DEFLECTION in self._names and (give := self._has("frame-movement", 0.35, 0.15, 1.2)):
            curved = self._sign() * self._has("frame-not-linear", 0.3, 0.02, 0.1)
            deflection = deflection + self._sign() * give * share * (1 + curved * (share - 1))
        gains = np.ones(2)
        if {BENDING, *GAUGES} & set(self._names) and rng.random() < 0.6:
            gains += np.clip(rng.normal(0, 0.04, 2), -0.1, 0.1)
            self._effects["unlike-gauges"] = abs(gains[0] - gains[1])
        first, second = 1e6 * gains[0] * true["strain_1"], 1e6 * gains[1] * true["strain_2"]
        offered = {DEFLECTION: deflection, TRAVEL: travel, BENDING: (first - second) / 2}
        offered |= dict(zip(GAUGES, (first, second), strict=True))
        return {LOAD: load / 1e3, **{name: offered[name] for name in self._names}}

    def _lagging(self, history: History, times: np.ndarray) -> np.ndarray:
        """Return the load, which may come late or through a low-pass filter."""
        fastest = np.max(np.diff(history["load"]) / np.diff(history["time"]))
        rise = history["load"].max() / fastest
        lag = self._has("lag", 0.2, min(0.002 * rise, 0.5), min(0.012 * rise, 1.5))
        if not lag or self._rng.random() < 0.5:
            return history.at(times - lag)["load"] / 1e3
        kept = lag / (lag + times[1])
        return lfilter([1 - kept], [1, -kept], history.at(times)["load"]) / 1e3

    def _fractured(self, table: Table) -> Table:
        self._effects["fracture"] = 1
        after = np.linspace(0, 1, max(len(table[LOAD]) // 30, 5))
        factors = {
            LOAD: self._rng.uniform(0.1, 0.6) * np.exp(-2 * after),
            DEFLECTION: self._rng.uniform(1.5, 3) + after,
            TRAVEL: 1.02 + 0.05 * after,
        }
        return {
            name: np.append(values, values[-1] * factors.get(name, self._rng.uniform(0, 2) + after))
            for name, values in table.items()
        }

    def _measured(self, name: str, values: np.ndarray) -> np.ndarray:
        """Add the non-linearity, noise, drift and resolution of an ordinary sensor."""
        rng, rows = self._rng, len(values)
        largest = np.abs(values).max()
        span = largest * rng.uniform(1.2, 3)
        values = values + 4 * rng.uniform(-5e-4, 5e-4) * values * (1 - np.abs(values) / span)
        # The usual noise, and the coarsest step of a display.
        usual, coarse = {LOAD: (5e-4 * largest, 3e-3 * largest), DEFLECTION: (0.004, 0.05)}.get(
            name, (0.002, 0.01) if name == TRAVEL else (2.0, 5.0)
        )
        noise = usual * log_uniform(rng, 0.3, 3)
        knots = rng.normal(size=rng.integers(4, 30))
        drift = np.interp(np.linspace(0, len(knots) - 1, rows), np.arange(len(knots)), knots)
        values = values + noise * (rng.normal(size=rows) + rng.uniform(0, 0.4) * drift)
        step = noise / 10
        if not self._logged or rng.random() < 0.08:
            self._effects["quantisation"] = 1
            step = coarse * rng.choice([0.2, 0.4, 1])
        step = float(f"{step:.0e}")
        return np.round(values / step) * step

    def _add_faults(self, table: Table) -> None:
        rng, rows = self._rng, len(table[LOAD])
        if self._logged and self._has("spikes", 0.08):
            for values in table.values():
                count = rng.integers(0, 6)
                values[rng.integers(0, rows, count)] += rng.uniform(-1, 1, count) * np.ptp(values)
        if self._logged and self._has("drop-outs", 0.06):
            for row in rng.integers(2, rows, 3):
                table[LOAD][row : row + rng.integers(1, 5)] *= rng.choice([0, 0.7, np.nan])
        if DEFLECTION not in table:
            return
        deflection = table[DEFLECTION]
        if not self._logged and (slip := self._has("misread", 0.1, 0.05, 0.3)):
            deflection[rng.integers(1, rows)] += self._sign() * slip * np.ptp(deflection)
        if share := self._has("end-stop", 0.05, 0.6, 0.95):
            stop = share * np.quantile(np.abs(deflection), 0.95)
            np.clip(deflection, -stop, stop, out=deflection)
        elif GAUGES[0] in table and self._has("dead-gauge", 0.03):
            table[GAUGES[rng.integers(2)]] = np.round(rng.normal(0, 2, rows), 1)

    def _add_offsets(self, table: Table) -> None:
        if self._has("zero-offsets", 0.25):
            largest = {
                LOAD: 0.05 * np.nanmax(table[LOAD]) * self._logged,
                DEFLECTION: 20,
                TRAVEL: 50,
            }
            for name, values in table.items():
                values += round(self._rng.uniform(-1, 1) * largest.get(name, 500), 2)
        if not self._logged:
            table[LOAD][0] = 0


def _specimen(rng: np.random.Generator, column: Column, name: str) -> dict:
    """Describe the column as its lab would, with E and G that are some per cent off."""
    section, error = column.section, np.clip(rng.normal(0, 0.06), -0.15, 0.15)
    keys: dict = {"id": name, "length": f"{column.length} mm", "ends": column.ends, "braced": True}
    if rng.random() < 0.3:
        keys["bow"] = f"{abs(column.bow) * rng.uniform(0.9, 1.1):.2f} mm"
    sizes = {"width": f"{section.width} mm", "depth": f"{section.depth} mm"}
    keys["section"] = {"shape": "rectangle", **sizes}
    keys["material"] = {
        "E": f"{section.E * (1 + error):.0f} MPa",
        "G": f"{section.G * rng.uniform(0.85, 1.15):.0f} MPa",
        "f_c": f"{column.f_c} MPa",
    }
    if web := section.web:
        keys["section"] |= {
            "shape": "I",
            "flange": f"{web.flange} mm",
            "web": f"{web.thickness} mm",
        }
        strength = f"{web.E / 200:.1f} MPa"
        keys["web_material"] = {"E": f"{web.E} MPa", "G": f"{web.G} MPa", "f_c": strength}
    return keys


def _elastic_load(column: Column, history: History, effects: dict) -> float:
    """Return the highest load before the wood softened, and add any softening to `effects`."""
    load = history["load"]
    used = history["most_compressed"] / (column.linear_share * column.f_c / column.section.E)
    peak = int(np.argmax(load))
    if used[peak] > 1:
        effects["softening"] = used[peak]
    if history["most_compressed"].max() > 1.15 * history["most_compressed"][peak]:
        effects["past-peak"] = 1
    if used.max() <= 1:
        return float(load.max())
    first = int(np.argmax(used > 1))
    at_limit = np.interp(1, used[first - 1 : first + 1], load[first - 1 : first + 1])
    return float(max(at_limit, load[:first].max()))


def draw(seed: int, number: int, attempt: int = 0) -> Test:
    """Return the test that has `number` in the set of `seed`."""
    rng, effects = np.random.default_rng([seed, number, attempt]), {}
    column = random_column(rng, effects)
    critical = critical_load(column)
    logged = bool(rng.random() < 0.82)
    sensors = str(rng.choice(list(SENSORS), p=[chance for _, chance in SENSORS.values()]))
    history = random_history(rng, column, critical, not logged, effects)
    elastic_load = _elastic_load(column, history, effects)
    if history.broke and "softening" not in effects:  # the solver failed, and not the column
        return draw(seed, number, attempt + 1)
    table = _Rig(rng, sensors, logged, effects).read(history)

    pinned = column.ends == "pinned-pinned"
    shows_shear = pinned and {DEFLECTION, *GAUGES} <= set(table) and "dead-gauge" not in effects
    has_factor = pinned or (column.ends != "fixed-pinned" and not any(column.higher_bows))
    squash = column.f_c * column.section.EA / column.section.E
    truth = Truth(
        P_e_G_N=critical,
        P_e_N=critical_load(column, shear=False) if shows_shear else None,
        k_c_G=column.load_at_stress(column.f_c, critical) / squash if has_factor else None,
        acting_bow_mm=column.acting_bow,
        peak_share=float(history["load"].max() / critical),
        elastic_share=elastic_load / critical,
        logged=logged,
        sensors=sensors,
        ends=column.ends,
        section="I" if column.section.web else "rectangle",
        effects={name: round(float(size), 4) for name, size in effects.items()},
    )
    return Test(table, _specimen(rng, column, f"{seed}-{number:03}"), truth)
