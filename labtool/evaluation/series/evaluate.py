"""The entries of a series to its results."""

from collections.abc import Mapping, Sequence

from labtool.evaluation.series.curves import CurveFit, fit_curves
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.groups import Group, find_groups, sorted_into
from labtool.evaluation.series.methods import Methods, compare_methods
from labtool.evaluation.series.quantities import QUANTITIES, Summed
from labtool.frozen import frozen
from labtool.notices import Journal, Notice, first_names


@frozen
class Series:
    """What many specimens show together."""

    entries: tuple[Entry, ...]
    groups: tuple[Group, ...]
    fits: tuple[CurveFit, ...]
    methods: Methods | None
    warnings: tuple[Notice, ...]

    @property
    def simulated(self) -> bool:
        return any(entry.simulated for entry in self.entries)

    @property
    def finest_groups(self) -> list[Group]:
        """The groups, with each that is summed up length by length replaced by those parts."""
        following = [*self.groups[1:], None]
        pairs = zip(self.groups, following, strict=True)
        return [g for g, after in pairs if g.part_of or not (after and after.part_of)]

    @property
    def quantities(self) -> list[Summed]:
        """The quantities that some group has."""
        return [q for q in QUANTITIES if any(q in group.summaries for group in self.groups)]


@frozen
class SeriesReport:
    """A series together with where it came from."""

    name: str
    series: Series
    checksums: Mapping[str, str]  # SHA-256, by file name
    preparation: tuple[Notice, ...]  # how its tables were read
    untested: tuple[str, ...] = ()  # the ids of rows that have no file
    unlisted: tuple[str, ...] = ()  # the files that have no row


def _check(entries: Sequence[Entry], journal: Journal) -> None:
    # A test for P_e^G is meant to stop before the column fails, so that needs no looking into.
    stopped = [entry for entry in entries if not entry.failed]
    if names := first_names(entry.id for entry in stopped if not entry.P_e_G):
        journal.check("not-failed/series", names=names)
    if names := first_names(entry.id for entry in stopped if entry.P_e_G):
        journal.note("not-failed/series", names=names)
    if doubtful := first_names((e.id for e in entries if e.column and not e.P_e_G), most=20):
        journal.check("unreliable/series", names=doubtful)
    if reviewed := first_names((entry.id for entry in entries if entry.reviewed), most=20):
        journal.note("saved-choices/series", names=reviewed)
    alike = sorted_into(entries, lambda entry: entry.fingerprint).values()
    if twice := first_names(dict.fromkeys(e.id for same in alike if len(same) > 1 for e in same)):
        journal.check("counted-twice", names=twice)
    if len({entry.simulated for entry in entries}) > 1:
        journal.check("partly-simulated")


def evaluate_series(
    entries: Sequence[Entry], notices: Sequence[Notice] = (), by: Sequence[str] = ()
) -> Series:
    """Sum up the entries. `notices` are those of reading their files.

    The groups are the stated ones, or those of the headings `by`.
    """
    journal = Journal(warnings=list(notices))
    _check(entries, journal)
    groups, fits = find_groups(entries, by, journal), fit_curves(entries, journal)
    methods = compare_methods(entries)
    if methods is None and any(entry.kind.is_column and entry.results for entry in entries):
        journal.note("no-comparison")
    return Series(tuple(entries), tuple(groups), tuple(fits), methods, tuple(journal.warnings))
