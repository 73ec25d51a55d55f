"""The entries of a series to its results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from labtool.evaluation.series.curves import TITLES, CurveFit, fit_curves
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.groups import (
    QUANTITIES,
    Group,
    Quantity,
    find_groups,
    names_of,
    sorted_into,
)
from labtool.evaluation.series.methods import Methods, compare_methods
from labtool.evaluation.wording import with_interval
from labtool.notices import Journal, Notice

_AS_GOOD = 1.05  # a curve whose misfit is within this ratio of the best is its equal


@dataclass(frozen=True)
class Series:
    entries: tuple[Entry, ...]
    groups: tuple[Group, ...]
    fits: tuple[CurveFit, ...]
    methods: Methods | None
    warnings: tuple[Notice, ...]

    @property
    def simulated(self) -> bool:
        return any(entry.simulated for entry in self.entries)

    def conclusions(self) -> list[tuple[str, str]]:
        """What the series shows: each subject, and a few sentences on it."""
        found = [(fit.name, " ".join(_conclusions(fit))) for fit in self.fits]
        named = [("Column curves" if name == "all" else name, text) for name, text in found if text]
        return [*named, ("The two methods", self.methods.verdict)] if self.methods else named

    @property
    def quantities(self) -> list[Quantity]:
        """Those that some group has."""
        return [q for q in QUANTITIES if any(q in group.summaries for group in self.groups)]


@dataclass(frozen=True)
class SeriesReport:
    """A series together with where it came from."""

    name: str
    series: Series
    checksums: Mapping[str, str]  # SHA-256, by file name
    preparation: tuple[Notice, ...]  # how its tables were read
    files: tuple[PathLike[str], ...]

    def to_json(self) -> dict[str, Any]:
        from labtool.evaluation.series.document import report_json

        return report_json(self)


def _conclusions(fit: CurveFit) -> Iterator[str]:
    if fit.end_constant and fit.length_factor:
        yield (
            f"{fit.long_columns} long columns give C = {with_interval(fit.end_constant)}, so the "
            f"effective length is {with_interval(fit.length_factor)} of the length."
        )
        if fit.stated_C:
            holding = [
                C for C in (fit.end_constant, fit.net_of_shear) if C and C.holds(fit.stated_C)
            ]
            verb = "agrees with" if holding else "differs from"
            net = "Net of shear, C" if holding and holding[0] is fit.net_of_shear else "C"
            yield f"{net} {verb} the stated ends’ {fit.stated_C:.3g}."
    if len(fit.ranking) > 1:
        best = fit.ranking[0]
        equals = [TITLES[r.model] for r in fit.ranking if r.misfit <= _AS_GOOD * best.misfit]
        yield f"Best fit: {' or '.join(equals)}, with a misfit of {100 * best.misfit:.1f} %."


def _check(entries: Sequence[Entry], journal: Journal) -> None:
    if stopped := [entry for entry in entries if entry.test == "buckling" and not entry.failed]:
        journal.warn(
            "not-failed",
            f"No failure shows in {names_of(stopped)}. Such a peak load is only as far as the test "
            "went: it gives no critical stress or characteristic load, and a long column is "
            "plotted at its P_e^G instead.",
        )
    by_name = sorted_into(
        entries, lambda entry: (entry.group, entry.test, entry.id, entry.peak_load)
    )
    if twice := [same[0] for same in by_name.values() if len(same) > 1]:
        journal.warn("counted-twice", f"Given more than once, and so counted: {names_of(twice)}.")
    if len({entry.simulated for entry in entries}) > 1:
        journal.warn("partly-simulated", "Simulated and measured tests are mixed in this series.")


def evaluate_series(entries: Sequence[Entry], notices: Sequence[Notice] = ()) -> Series:
    """`notices` are those of reading the files."""
    journal = Journal(warnings=list(notices))
    _check(entries, journal)
    groups, fits = find_groups(entries, journal), fit_curves(entries, journal)
    methods = compare_methods(entries)
    if methods is None and any(entry.P_e_G or entry.k_deformation for entry in entries):
        message = (
            "The methods are not compared: that needs two tests with a reliable k_c^G by both."
        )
        journal.warn("no-comparison", message)
    return Series(tuple(entries), tuple(groups), tuple(fits), methods, tuple(journal.warnings))
