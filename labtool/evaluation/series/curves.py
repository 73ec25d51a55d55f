"""A series against the column curves: the end constant, and which curve it follows."""

import math
import statistics
from collections.abc import Iterator, Sequence

from labtool.estimate import Estimate
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.groups import Name, is_mixed, sorted_into
from labtool.evaluation.series.statistics import mean_of_tests
from labtool.frozen import frozen
from labtool.notices import Journal, Notice, first_names, shortened
from labtool.phrases import chain, term
from labtool.remedies import Remedy
from labtool.theory.curves import CurveMaterial, Model, euler_stress
from labtool.theory.factor import code_factor
from labtool.theory.materials import BowRule

_ELASTIC_SHARE = 0.6  # of the strength, as in the four tabulated panels
_LONG_ANYWAY = 100  # l/i
_FEWEST_TO_RANK = 3
_POSSIBLE_C = (0.2, 4.4)


@frozen
class CurvePlace:
    """Where one specimen lies among the column curves."""

    entry: Entry
    slenderness: float
    stress: float  # at failure; of a long column that did not fail, P_e^G over its area
    end_constant: float | None  # of a long column


@frozen
class Misfit:
    """How the tests deviate from one curve, as shares of it."""

    model: str
    bias: float
    misfit: float  # root mean square


@frozen
class CurveFit:
    """The specimens of one material between one kind of ends."""

    name: Name
    points: tuple[CurvePlace, ...]
    end_constant: Estimate | None  # as the curves have it: shear is part of it
    net_of_shear: Estimate | None
    stated_C: float | None
    models: tuple[Model, ...]  # of the mean material, with the fitted C, else the stated one
    limit_slenderness: float | None
    ranking: tuple[Misfit, ...]

    @property
    def long_columns(self) -> int:
        return sum(point.end_constant is not None for point in self.points)

    @property
    def length_factor(self) -> Estimate | None:
        """μ = 1/√C: the effective length over the length."""
        C = self.end_constant
        return C and Estimate(C.value**-0.5, C.high**-0.5, C.low**-0.5)


def _limit(material: CurveMaterial, C: float) -> float:
    """Return λ_M, or a stand-in where the proportional limit is not known."""
    if limit := material.euler_limit(C):
        return limit
    if material.sigma_p:
        return math.pi * math.sqrt(C * material.E / (_ELASTIC_SHARE * material.sigma_p))
    return _LONG_ANYWAY * math.sqrt(C)


def _critical_stress(entry: Entry) -> float | None:
    """Return P_e^G over the area, else the failure stress, which a bow keeps somewhat lower."""
    return entry.P_e_G.value / entry.area if entry.P_e_G and entry.area else entry.failure_stress


def _constant(entry: Entry) -> float | None:
    stress = _critical_stress(entry)
    if not (stress and entry.modulus and entry.slenderness):
        return None
    return stress / euler_stress(entry.modulus, entry.slenderness)


def _long_columns(entries: Sequence[Entry]) -> dict[int, float]:
    """Return each long column's C, by its index.

    The Euler range depends on C, so the two are iterated. Columns are picked by slenderness
    alone: picking them by stress would favour the weak ones.
    """
    known = {
        index: (entry.slenderness, entry.substance.curves, C)
        for index, entry in enumerate(entries)
        if (C := _constant(entry)) and entry.slenderness and entry.substance.curves
    }
    chosen = sorted(known, key=lambda index: -known[index][0])[: max(len(known) // 4, 2)]
    seen: list[list[int]] = []
    while chosen and chosen not in seen:
        seen.append(chosen)
        C = statistics.fmean(known[index][2] for index in chosen)
        chosen = [index for index, (L_i, m, _) in known.items() if L_i >= _limit(m, C)]
    # Where two choices take turns, the smaller is surely within the Euler range.
    chosen = chosen and min(seen[seen.index(chosen) :], key=len)
    return {index: known[index][2] for index in chosen}


def _points(entries: Sequence[Entry]) -> Iterator[CurvePlace]:
    long = _long_columns(entries)
    for index, entry in enumerate(entries):
        stress = entry.failure_stress or (_critical_stress(entry) if index in long else None)
        if stress and entry.slenderness:
            yield CurvePlace(entry, entry.slenderness, stress, long.get(index))


def _mean_constant(constants: Sequence[float], long: Sequence[CurvePlace]) -> Estimate | None:
    """Return the mean C, unless the tests are too few or scatter too much to give one."""
    if len(constants) < 2:
        return None
    mean = mean_of_tests(constants, (p.entry.P_e_G.relative if p.entry.P_e_G else 0 for p in long))
    return mean if mean.low > 0 else None


def _net_of_shear(long: Sequence[CurvePlace]) -> Estimate | None:
    constants = []
    for point in long:
        entry = point.entry
        load = (_critical_stress(point.entry) or 0) * (entry.area or 0)
        if not (entry.alpha and point.end_constant and entry.alpha * load < 0.9):
            return None
        constants.append(point.end_constant / (1 - entry.alpha * load))
    return _mean_constant(constants, long)


def _models(material: CurveMaterial, rule: BowRule | None, C: float) -> list[Model]:
    models, strength = material.models(C), material.sigma_p
    if not (strength and rule):
        return models

    def stress(slenderness: float) -> float:
        lambda_rel = math.sqrt(strength / euler_stress(material.E, slenderness, C))
        return strength * code_factor(lambda_rel, rule)

    return [*models, Model("code-factor", stress)]


def _material(entry: Entry) -> CurveMaterial | None:
    """Return the material for the curves. A section in two materials has only Euler's curve."""
    if entry.substance.bow_rule is None and entry.modulus:
        return CurveMaterial(entry.modulus)
    return entry.substance.curves


def _ranking(points: Sequence[CurvePlace], C: float) -> tuple[Misfit, ...]:
    """Rank the curves that all specimens have. Each specimen's curves use its own properties."""
    deviations: dict[str, list[float]] = {}
    for point in points:
        material = _material(point.entry)
        for model in _models(material, point.entry.substance.bow_rule, C) if material else ():
            deviation = point.stress / model.stress(point.slenderness) - 1
            deviations.setdefault(model.name, []).append(deviation)
    most = max(map(len, deviations.values()), default=0)
    ranks = [
        Misfit(name, statistics.fmean(found), math.hypot(*found) / math.sqrt(most))
        for name, found in deviations.items()
        if len(found) == most >= _FEWEST_TO_RANK
    ]
    return tuple(sorted(ranks, key=lambda rank: round(rank.misfit, 9)))


def _mean_material(points: Sequence[CurvePlace]) -> CurveMaterial | None:
    materials = [material for point in points if (material := _material(point.entry))]

    def mean(key: str) -> float | None:
        values = [getattr(material, key) for material in materials]
        return statistics.fmean(values) if values and all(values) else None

    E = mean("E")
    return CurveMaterial(E, mean("sigma_p"), mean("sigma_u"), materials[0].line) if E else None


def _fit(name: Name, entries: Sequence[Entry]) -> CurveFit:
    points = tuple(_points(entries))
    long = [point for point in points if point.end_constant]
    fitted = _mean_constant([point.end_constant for point in long if point.end_constant], long)
    stated = entries[0].ends.C if entries[0].ends else None
    C, material = fitted.value if fitted else stated, _mean_material(points)
    if not (C and material):
        return CurveFit(name, points, None, None, stated, (), None, ())
    models = tuple(_models(material, entries[0].substance.bow_rule, C))
    net, limit = fitted and _net_of_shear(long), _limit(material, C)
    return CurveFit(name, points, fitted, net, stated, models, limit, _ranking(points, C))


def _check(fit: CurveFit, journal: Journal) -> None:
    name = shortened(fit.name) if isinstance(fit.name, str) else fit.name
    substances = [point.entry.substance for point in fit.points]
    materials = [substance.curves for substance in substances if substance.curves]
    if not materials:
        journal.check("no-material", Remedy("name-material"), name=name)
        return
    if fit.end_constant is None:
        journal.note("no-end-constant/stated" if fit.stated_C else "no-end-constant", name=name)
        return
    if not _POSSIBLE_C[0] < fit.end_constant.value < _POSSIBLE_C[1]:
        journal.stop("implausible/end-constant", name=name)
    if not all(substance.own_E for substance in substances):
        journal.check("class-values/series", name=name)
    if not all(material.euler_limit(1) for material in materials):
        if materials[0].sigma_p:
            journal.note("assumed-limit/stress", name=name, share=_ELASTIC_SHARE)
        else:
            journal.note("assumed-limit/slenderness", name=name, least=_LONG_ANYWAY)
    elif not all(material.sigma_u for material in materials) and fit.long_columns < len(fit.points):
        journal.note("no-parabola", name=name)


def fit_curves(entries: Sequence[Entry], journal: Journal) -> list[CurveFit]:
    """Fit each material and kind of ends. A group of several lengths is fitted by itself."""
    columns = [entry for entry in entries if entry.kind.is_column]
    placed = [entry for entry in columns if entry.slenderness]
    by_group = sorted_into(placed, lambda entry: entry.group)
    own = {group for group, members in by_group.items() if len(members) > 2 and is_mixed(members)}
    sets = sorted_into(
        placed, lambda e: (e.group if e.group in own else None, e.substance.name, e.ends_name)
    )
    fits = [
        _fit(
            chain(", ", [group or "", *map(term, filter(None, names))]) or Notice.note("group/all"),
            members,
        )
        for (group, *names), members in sets.items()
    ]
    fits = [fit for fit in fits if fit.points]
    for fit in fits:
        _check(fit, journal)
    if unplaced := first_names(entry.id for entry in columns if not entry.slenderness):
        journal.check(
            "no-slenderness/some" if placed else "no-slenderness",
            Remedy("describe-specimens"),
            names=unplaced,
        )
    return fits
