"""What a series shows, in a few sentences for each subject."""

from collections.abc import Iterator

from labtool.evaluation.buckling.results import Agreement
from labtool.evaluation.series.against_theory import Siding, siding
from labtool.evaluation.series.curves import CurveFit
from labtool.evaluation.series.evaluate import Series
from labtool.evaluation.series.groups import Group, sorted_into
from labtool.evaluation.series.methods import Methods
from labtool.notices import Notice, first_names
from labtool.present.series.plots import curve_title, full_name, name_of
from labtool.present.words import N_, Words, label, tr, tr_n, worded

_AS_GOOD = 1.05  # a curve whose misfit is within this ratio of the best is its equal
_MOST_POOLED = 3  # groups whose measured shear is told; JSON has all
# Each verdict in a word or two for a table, and as a sentence on the groups that share it.
_VERDICTS = {
    "P_e_G": ("P_e^G", N_("The tests side with P_e^G, and rule out P_e, in {groups:list}.")),
    "P_e": ("P_e", N_("The tests side with P_e, and rule out P_e^G, in {groups:list}.")),
    "both": (
        N_("cannot tell"),
        N_("The two lie too close for the tests to tell them apart in {groups:list}."),
    ),
    "neither": (N_("neither"), N_("The tests differ from both in {groups:list}.")),
    "single": (N_("one test"), N_("One test alone does not decide in {groups:list}.")),
}


def verdict_of(found: Siding) -> str:
    """Return which theory a group sides with, as JSON names it."""
    return found.agreement.value if found.count > 1 else "single"


def verdict_word(found: Siding) -> Words:
    """Return the verdict for a table's cell. An open one says which theory is nearer."""
    word = label(_VERDICTS[verdict_of(found)][0])
    if found.count > 1 and found.agreement is not Agreement.NEITHER:
        return word
    nearer = "P_e^G" if found.is_nearer_with_shear else "P_e"
    return tr("{verdict}; nearer {theory}", verdict=word, theory=nearer)


def _called(group: Group, whole: str) -> str:
    """Return a group's name for a sentence, or `whole` where "all" would be a riddle."""
    is_all = isinstance(group.name, Notice) and group.name.key == "group/all" and not group.part_of
    return whole if is_all else full_name(group)


def _theory_findings(series: Series) -> Iterator[str]:
    whole = tr("the whole series")
    judged = [
        (_called(group, whole), group.siding) for group in series.finest_groups if group.siding
    ]
    by_verdict = sorted_into(judged, lambda pair: verdict_of(pair[1]))
    for verdict, (_, template) in _VERDICTS.items():
        if verdict in by_verdict:
            names = first_names(name for name, _ in by_verdict[verdict])
            yield tr(template, groups=[name_of(name) for name in names])
    if overall := siding(series.entries):
        yield tr_n(
            "The test gives {ratio:number} times the P_e^G of theory.",
            "On average, the {count} tests give {ratio:number} times the P_e^G of theory.",
            count=overall.count, ratio=overall.with_shear,
        )  # fmt: skip


def _fit_findings(fit: CurveFit) -> Iterator[str]:
    if fit.end_constant and fit.length_factor:
        yield tr_n(
            "One long column gives C = {C:number}, so the effective length is {mu:number} of the "
            "length.",
            "{count} long columns give C = {C:number}, so the effective length is {mu:number} of "
            "the length.",
            count=fit.long_columns, C=fit.end_constant, mu=fit.length_factor,
        )  # fmt: skip
        if C := fit.stated_C:
            finding = N_("C differs from the stated ends’ {C:number.g}.")
            if fit.end_constant.holds(C):
                finding = N_("C agrees with the stated ends’ {C:number.g}.")
            elif fit.net_of_shear and fit.net_of_shear.holds(C):
                finding = N_("Net of shear, C agrees with the stated ends’ {C:number.g}.")
            yield tr(finding, C=float(f"{C:.3g}"))
    if len(fit.ranking) > 1:
        best = fit.ranking[0].misfit
        equals = [curve_title(r.model) for r in fit.ranking if r.misfit <= _AS_GOOD * best]
        yield tr(
            "Best fit: {curves:list}, with a misfit of {best:percent.1}.", curves=equals, best=best
        )


def methods_finding(methods: Methods) -> Words:
    """Say by how much the two methods differ, and whether that is sure."""
    mean, low, high = (n / 100 for n in (methods.difference.value, *methods.difference.interval))
    finding = tr_n(
        "On one specimen, the deformation method’s k_c^G is {mean:deviation} "
        "({low:deviation} to {high:deviation}) from Southwell’s.",
        "On {count} specimens, the deformation method’s k_c^G is {mean:deviation} "
        "({low:deviation} to {high:deviation}) from Southwell’s.",
        count=len(methods.pairs), mean=mean, low=low, high=high,
    )  # fmt: skip
    if not methods.is_systematic:
        return Words(f"{finding} {tr('That is no sure difference.')}")
    return Words(f"{finding} {tr('That is a systematic difference.')}")


def _shear_findings(series: Series) -> Iterator[Words]:
    pooled = [(group, shear) for group in series.groups if (shear := group.shear)]
    pooled.sort(key=lambda pair: -pair[1].F_k.low)  # the surest effects first
    for group, shear in [pair for pair in pooled if pair[0].part_of is None][:_MOST_POOLED]:
        yield tr_n(
            "{name}: on one specimen, shear costs F(k) = {F_k.value:percent.1} "
            "({F_k.low:percent.1} to {F_k.high:percent.1}) of k_c. Theory says {theory:percent.1}.",
            "{name}: on {count} specimens, shear costs F(k) = {F_k.value:percent.1} "
            "({F_k.low:percent.1} to {F_k.high:percent.1}) of k_c. Theory says {theory:percent.1}.",
            name=_called(group, tr("The whole series")), count=shear.count,
            F_k=shear.F_k, theory=shear.theory_F_k,
        )  # fmt: skip
        if not shear.reliable:
            yield tr("These tests are too few to tell that from nothing.")


def conclusions(series: Series, most_fits: int | None = None) -> list[tuple[str, Words]]:
    """Return each subject with what the series shows of it, the main one first."""
    subjects: list[tuple[str, Iterator[str]]] = [(tr("Test and theory"), _theory_findings(series))]
    subjects += [
        (worded(fit.name) if isinstance(fit.name, str) else tr("Column curves"), _fit_findings(fit))
        for fit in series.fits[:most_fits]
    ]
    found = [(subject, Words(text)) for subject, said in subjects if (text := " ".join(said))]
    if series.methods:
        found.append((tr("The two methods"), methods_finding(series.methods)))
    if shear := " ".join(_shear_findings(series)):
        found.append((tr("Shear, measured"), Words(shear)))
    return found
