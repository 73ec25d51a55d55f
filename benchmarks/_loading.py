"""The ways in which a column is loaded, and the states that it passes through."""

import math
from dataclasses import astuple, dataclass, fields

import numpy as np
from scipy.interpolate import PchipInterpolator

from benchmarks._columns import Column, log_uniform
from benchmarks._solver import Machine, State

_LARGEST_DEFLECTION = 1 / 25  # of the buckling length


@dataclass(frozen=True)
class History:
    states: list[State]
    machine_stiffness: float
    broke: bool

    def __getitem__(self, name: str) -> np.ndarray:
        return np.array([getattr(state, name) for state in self.states])

    def at(self, times: np.ndarray) -> dict[str, np.ndarray]:
        """Return each field of the state at `times`. The curves may kink where the drive does."""
        table = np.array([astuple(state) for state in self.states])
        time = table[:, 0]
        rate = np.diff(self["drive"]) / np.diff(time)
        corners = 1 + np.flatnonzero(~np.isclose(rate[1:], rate[:-1], atol=1e-6))
        times, rows = np.clip(times, 0, time[-1]), np.empty((len(times), table.shape[1]))
        for first, last in zip([0, *corners], [*corners, len(time) - 1], strict=True):
            within = (times >= time[first]) & (times <= time[last])
            leg = PchipInterpolator(time[first : last + 1], table[first : last + 1])
            rows[within] = leg(times[within])
        return {field.name: values for field, values in zip(fields(State), rows.T, strict=True)}


class Operator:
    """Works the machine at a steady rate, in steps that are short enough to interpolate."""

    def __init__(self, column: Column, stiffness: float, top: float, last_strain: float) -> None:
        self._machine = Machine(column, stiffness)
        self._column, self._top, self._last_strain = column, top, last_strain
        self.states = [self._machine.state]
        self.broke = False

    def hold(self, seconds: float) -> None:
        steps = [0.05, 0.1, 0.2, 0.3, 0.35] if self._column.creep else [1.0]
        for share in steps:
            self._step(share * seconds, 0.0, 0.0)

    def move(self, target: float, rate: float) -> None:
        """Change the drive by `rate` N/s until the load is `target` or the column is spent."""
        rate = math.copysign(rate, target - self.states[-1].load)
        seconds, load_rate = 0.004 * self._top / abs(rate), rate / 2
        while (left := (target - self.states[-1].load) / rate) * abs(rate) > 1e-3 * self._top:
            before = self.states[-1]
            if self.broke or (rate > 0 and self._spent(before, falling=load_rate < 0)):
                return
            if load_rate / rate > 0:
                seconds = min(seconds, left * rate / load_rate)
            self._step(seconds, rate, load_rate)
            if (after := self.states[-1]) is before:
                return
            seconds = after.time - before.time
            if abs(rate) * seconds < 1e-5 * self._top:  # it is closing in on a limit load
                self.broke = True
            load_rate = (after.load - before.load) / seconds
            bent = abs(after.deflection - before.deflection)
            moved = max(
                abs(after.load - before.load) / (0.03 * self._top),
                bent / (0.05 * (abs(after.deflection) + self._column.acting_bow)),
            )
            seconds *= min(1 / max(moved, 1e-9), 2)

    def _spent(self, state: State, falling: bool) -> bool:
        return (
            state.most_compressed > self._last_strain
            or abs(state.deflection) > _LARGEST_DEFLECTION * self._column.buckling_length
            or (falling and state.load < 0.85 * max(earlier.load for earlier in self.states))
        )

    def _step(self, seconds: float, rate: float, load_rate: float) -> None:
        if self.broke:
            return
        now = self.states[-1]
        for part in (seconds, seconds / 4, seconds / 16):
            if self._machine.advance(part, now.drive + rate * part, now.load + load_rate * part):
                new = self._machine.state
                jump = abs(new.deflection - now.deflection)
                if jump > 0.5 * (abs(now.deflection) + self._column.acting_bow):
                    break  # it has snapped through
                self.states.append(new)
                return
        self.broke = True


def _crosshead_travel(column: Column, critical: float, load: float, stiffness: float) -> float:
    """Estimate the travel that `load` takes, which serves only to choose the speed."""
    bowing = column.acting_bow**2 * ((1 - load / critical) ** -2 - 1)
    bowing *= column.length * (math.pi / column.buckling_length) ** 2 / 4
    return load / stiffness + load * column.length / column.section.EA + bowing


def random_history(
    rng: np.random.Generator, column: Column, critical: float, by_hand: bool, effects: dict
) -> History:
    """Load the column, and add to `effects` what was done to it."""
    section = column.section
    stiffness = section.EA / column.length * log_uniform(rng, 2, 12)
    by_travel = rng.random() < (0.25 if by_hand else 0.5)
    past_peak = by_travel and rng.random() < 0.45
    reach = rng.uniform(0.4, 0.7) if rng.random() < 0.22 else rng.uniform(0.7, 0.97)
    bearable = column.load_at_stress(column.f_c * rng.uniform(0.7, 1.1), critical)
    top = (
        column.load_at_stress(column.f_c, critical)
        if past_peak
        else min(reach * critical, bearable)
    )
    seconds = rng.uniform(200, 700) if by_hand else log_uniform(rng, 40, 300)
    rate = top / seconds
    if by_travel:
        effects["displacement-control"] = 1
        rate = stiffness * _crosshead_travel(column, critical, top, stiffness) / seconds
    last_strain = column.f_c / section.E * (rng.uniform(1.4, 2.2) if past_peak else 1.5)
    operator = Operator(column, stiffness if by_travel else 0.0, top, last_strain)

    plan = "ramp" if by_hand else rng.choice(["ramp", "steps", "preload"], p=[0.72, 0.16, 0.12])
    if not by_hand:
        operator.hold(seconds * rng.uniform(0.02, 0.1))
    if plan == "preload":
        effects["preload"] = rng.uniform(0.3, 0.55)
        for share in (effects["preload"], rng.uniform(0.02, 0.1)):
            operator.move(share * top, rate)
            operator.hold(rng.uniform(5, 30))
    if plan == "steps":
        effects["holds"] = rng.uniform(15, 60)
        for share in np.linspace(0, 1, rng.integers(6, 11))[1:-1]:
            operator.move(share * top, 2 * rate)
            operator.hold(effects["holds"])
    operator.move(2 * critical if past_peak else top, rate * (2 if plan == "steps" else 1))
    if not by_hand and not past_peak and (plan == "steps" or rng.random() < 0.35):
        operator.hold(effects.setdefault("holds", rng.uniform(5, 60)))
    if not by_hand and rng.random() < 0.35 and not operator.broke:
        effects["unloading"] = 1
        operator.move(rng.uniform(0.01, 0.05) * top, rate * rng.uniform(1, 3))
    return History(operator.states, stiffness, operator.broke)
