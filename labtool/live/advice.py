"""What to tell the operator during a buckling test: enough data, or too much stress."""

import math

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.curves import Sensed
from labtool.frozen import frozen
from labtool.theory.column import Column

ESTIMATE_SECONDS = 0.5  # between evaluations
STRESS_WARNING = 0.8  # of f_c
# Near P_e^G the stress runs away, so the warning also looks this many seconds ahead.
_LOOK_AHEAD = 3.0
_GIVES_WAY = 0.85  # of f_c: wood that softens early collapses where the elastic curve shows this
_LOOK_AHEAD_FROM = 0.4  # of f_c; below it, seating looks like a runaway
_LOOK_AHEAD_LINGERS = 4.0  # s; longer than the pause between two strokes of a pump
_YIELD_WARNING = 0.5  # of f_c, once the readings show yielding; no sound wood yields below it
_WARNING_CLEARS = 0.9  # of the limit, so that the warning does not flicker
_LEAST_BOW = 1e-4  # of the length; a bow of zero would leave the curve undefined
_PLAUSIBLE_STIFFNESS = (0.6, 1.6)  # of the file's; beyond it, a gauge is more likely at fault
_USABLE_INTERVAL = 0.25  # wider estimates jump about too much to be shown or built on


@frozen
class Present:
    """The specimen now. Load and deflection are positive; NaN is a missing reading."""

    load: float = math.nan
    deflection: float = math.nan
    strains: tuple[float, ...] = ()
    load_rate: float | None = None
    time: float = 0.0


@frozen
class Advice:
    """What the operator is shown at one moment."""

    P_e_G: Estimate | None  # the running estimate, once it means something
    reliable: bool
    load_share: float | None  # of the estimate, or of theory's P_e^G while there is none
    stress_share: float | None  # of f_c, in the outer fibre
    enough_data: bool
    high_stress: bool
    rising_fast: bool  # at this rate, the column may give way within seconds

    @property
    def stress_warning(self) -> bool:
        return self.high_stress or self.rising_fast


class Adviser:
    """Give it each new evaluation with `learn`, and ask it as often as you like with `advise`."""

    def __init__(self, column: Column) -> None:
        self._column = column
        self._P_e_G: Estimate | None = None
        self._bow = column.bow
        self._stiffness = 1.0  # E as the gauges show it, over the specimen file's
        self._reliable = False
        self._last_was_enough = self._enough = False
        self._high_stress = self._yields = False
        self._straight = (0.0, 0.0)  # the offset and slope of a deflection that is no bending
        self._fast_until = -math.inf

    def learn(self, evaluation: Evaluation) -> None:
        """Take in a new evaluation of the test so far."""
        found = evaluation.southwell
        usable = found is not None and found.P_e_G.relative <= _USABLE_INTERVAL
        self._P_e_G = found.P_e_G if found and usable else None
        self._reliable = evaluation.reliable
        if found and usable and found.a and found.a.relative <= 2 * _USABLE_INTERVAL:
            self._bow = abs(found.a.value)
        fitted = found.fit.elastic if found and usable and found.fit else None
        if fitted and Sensed.DEFLECTION in fitted.slope:
            self._straight = fitted.offset[Sensed.DEFLECTION], fitted.slope[Sensed.DEFLECTION]
        # Wood that has begun to yield can give way before the stress is near f_c.
        self._yields = any(notice.code == "yielding" for notice in evaluation.warnings)
        if (axial := evaluation.axial_stiffness) and axial.theory:
            least, most = _PLAUSIBLE_STIFFNESS
            ratio = axial.EA / axial.theory
            self._stiffness = ratio if least <= ratio <= most else 1.0
        # Two evaluations in a row must agree, so that one lucky fit neither gives the signal nor
        # takes it back.
        if evaluation.enough_data == self._last_was_enough:
            self._enough = evaluation.enough_data
        self._last_was_enough = evaluation.enough_data

    def forget(self) -> None:
        """Drop the last estimate, when a new evaluation has failed."""
        self._P_e_G = None
        self._reliable = self._last_was_enough = self._enough = False

    def advise(self, present: Present) -> Advice:
        """Return the advice for the present readings."""
        load_share = stress = None
        if math.isfinite(present.load):
            load_share = present.load / (self._P_e_G.value if self._P_e_G else self._column.P_e_G)
            stress = self._stress_share(present, present.load)
            self._watch(present, stress)
        warnings = (self._high_stress, present.time < self._fast_until)
        return Advice(self._P_e_G, self._reliable, load_share, stress, self._enough, *warnings)

    def _watch(self, present: Present, stress: float) -> None:
        coming = present.load + _LOOK_AHEAD * max(present.load_rate or 0.0, 0.0)
        if stress < _LOOK_AHEAD_FROM:
            self._fast_until = -math.inf
        elif self._stress_share(present, coming) >= _GIVES_WAY:
            self._fast_until = present.time + _LOOK_AHEAD_LINGERS
        limit = _YIELD_WARNING if self._yields else STRESS_WARNING
        self._high_stress = stress >= limit * (_WARNING_CLEARS if self._high_stress else 1)

    def _stress_share(self, present: Present, load: float) -> float:
        """Return the worse of the stresses that the deflection and the gauges give, over f_c.

        The first needs no E and the second no bow, so one wrong value in the specimen file cannot
        hide a high stress.
        """
        column = self._as_it_stands(present)

        def by_curve(load: float) -> float:
            return max(column.stress(max(load, 0.0), part) / part.f_c for part in column.parts)

        strains = [strain for strain in present.strains if math.isfinite(strain)]
        by_gauges = self._by_gauges(strains) if strains else 0.0
        if math.isnan(present.deflection) and len(strains) > 1:
            # The curve is then only a guess, so it merely scales what both faces show.
            now = by_curve(present.load)
            return by_gauges * by_curve(load) / now if 0 < now < math.inf else by_gauges
        return max(by_gauges, by_curve(load))

    def _by_gauges(self, strains: list[float]) -> float:
        main = self._column.parts[0]
        axial, bending = (max(strains) + min(strains)) / 2, (max(strains) - min(strains)) / 2
        outer = abs(axial) + bending / self._column.ends.gauge_share
        return outer * self._stiffness * main.E / main.f_c

    def _as_it_stands(self, present: Present) -> Column:
        """Return the column whose curve passes through the present load and deflection."""
        bow = max(self._bow, _LEAST_BOW * self._column.length)
        # Seating and a frame that gives may hide some of the bending.
        net = present.deflection - self._straight[0] - self._straight[1] * present.load
        if present.load > 0 and abs(present.deflection) > 0:
            P_e_G = present.load * (1 + bow / max(abs(present.deflection), abs(net)))
        else:
            P_e_G = self._P_e_G.value if self._P_e_G else self._stiffness * self._column.P_e_G
        return self._column.with_test(P_e_G=P_e_G, bow=bow)
