"""The specimens of a series with their tests, as the list and the folder have them now. No Qt."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, replace
from enum import Enum
from pathlib import Path

from labtool.acquisition.unfinished import is_running
from labtool.errors import LabtoolError
from labtool.evaluation.series.evaluate import SeriesReport, evaluate_series
from labtool.evaluation.series.groups import sorted_into
from labtool.files import checksum_of, natural_order
from labtool.frozen import frozen
from labtool.gui.remedies import explained
from labtool.gui.review.session import state_on_disk
from labtool.gui.series.records import past_test, stored_digest
from labtool.gui.series.stored import PastTest, SeriesPlace
from labtool.importing.profile import ImportProfile
from labtool.notices import Notice, first_names
from labtool.present.digest import Digest, digest_of
from labtool.present.words import N_, tr
from labtool.specimen.matching import same_id
from labtool.specimen.model import Specimen, load_specimen
from labtool.specimen.rows import SpecimenRow
from labtool.workflows.batch import find_tests
from labtool.workflows.decisions import decisions_file, load_decisions
from labtool.workflows.evaluate import recorded_specimen
from labtool.workflows.jobs import FileJob, assign
from labtool.workflows.series import FIGURES, OUTPUTS, SeriesPart, merged_checksums, part_of_test
from labtool.workflows.specimens import Specimens, load_specimens


class Standing(Enum):
    """How far a specimen has got."""

    TO_DO = N_("to do")
    RUNNING = N_("running")
    READING = N_("reading…")
    DONE = N_("done")
    NEEDS_A_LOOK = N_("needs a look")
    LEFT_OUT = N_("left out")


@frozen(eq=False)
class Evaluated:
    """What is kept of a test's evaluation. Without a digest, `problem` says why there is none."""

    digest: Digest | None = None
    part: SeriesPart | None = None
    past: PastTest | None = None
    problem: str = ""


@frozen(eq=False)
class FoundTest:
    """A test in the folder. It is found and evaluated again only if its `stamp` changes."""

    job: FileJob
    stamp: object
    running: bool = False

    @property
    def id(self) -> str:
        job = self.job
        return job.row.id if job.row else job.specimen.id if job.specimen else job.stem

    @property
    def specimen_key(self) -> object:
        """What all tests of one specimen share."""
        return self.job.row.where if self.job.row else same_id(self.id)


@frozen
class RosterLine:
    """A specimen that is still to be tested, or one test of a specimen."""

    id: str
    row: SpecimenRow | None = None
    test: FoundTest | None = None
    evaluated: Evaluated | None = None
    standing: Standing = Standing.TO_DO
    is_repeat: bool = False

    @property
    def key(self) -> str:
        """What tells it from the other lines, from one reading of the folder to the next."""
        return str(self.test.job.path) if self.test else self.row.where if self.row else self.id


@frozen
class Roster:
    """One reading of a series' list and folder."""

    place: SeriesPlace
    specimens: Specimens = field(default_factory=Specimens)
    rows: Sequence[SpecimenRow] = ()
    tests: Sequence[FoundTest] = ()
    strays: Sequence[str] = ()  # the files that no row claims

    def lines(self, evaluated: Mapping[FoundTest, Evaluated]) -> list[RosterLine]:
        """Return the lines in the order of the list, and then the tests that it does not have."""
        counted = (t for t in self.tests if t.job.path.name not in self.place.left_out)
        tries = Counter(test.specimen_key for test in counted)
        by_row: dict[str, list[RosterLine]] = {}
        for test in self.tests:
            line = RosterLine(test.id, test.job.row, test, evaluated.get(test))
            line = replace(line, is_repeat=tries[test.specimen_key] > 1)
            where = test.job.row.where if test.job.row else ""
            by_row.setdefault(where, []).append(replace(line, standing=self._standing(line)))
        lines = []
        for row in self.rows:
            tested = by_row.get(row.where, [])
            lines += tested
            if all(line.standing is Standing.LEFT_OUT for line in tested):
                standing = Standing.NEEDS_A_LOOK if row.fault else Standing.TO_DO
                lines.append(RosterLine(row.id, row, standing=standing))
        lines += by_row.get("", [])
        return lines if self.place.lists else sorted(lines, key=lambda e: natural_order(e.id))

    def _standing(self, line: RosterLine) -> Standing:
        assert line.test is not None
        name, digest = line.test.job.path.name, line.evaluated and line.evaluated.digest
        if line.test.running:
            return Standing.RUNNING
        if name in self.place.left_out:
            return Standing.LEFT_OUT
        if line.evaluated is None:
            return Standing.READING
        if not digest or line.is_repeat:
            return Standing.NEEDS_A_LOOK
        is_clean = digest.is_usable and not digest.warnings
        return Standing.DONE if is_clean or name in self.place.seen else Standing.NEEDS_A_LOOK

    def report(self, lines: Sequence[RosterLine]) -> SeriesReport | None:
        """Sum up the tests that have been evaluated. Return None if there is none yet."""
        counted = [line for line in lines if line.standing is not Standing.LEFT_OUT]
        parts = [line.evaluated.part for line in counted if line.evaluated and line.evaluated.part]
        if not (entries := [entry for part in parts for entry in part.entries]):
            return None
        untested = tuple(line.id for line in lines if line.test is None and line.id)
        warnings = [*self._notices(lines), *(n for part in parts for n in part.journal.warnings)]
        described_in = dict.fromkeys(f for t in self.tests for f in t.job.specimen_files)
        projects = {entry.specimen.project if entry.specimen else None for entry in entries}
        return SeriesReport(
            (projects.pop() if len(projects) == 1 else None) or self.place.name,
            evaluate_series(entries, list(dict.fromkeys(warnings))),
            merged_checksums([*map(checksum_of, described_in), *(p.checksums for p in parts)]),
            tuple(self.specimens.journal.steps),
            untested,
            tuple(self.strays),
        )

    def _notices(self, lines: Sequence[RosterLine]) -> Iterator[Notice]:
        """Name everything that the report does not count, and whatever it counts twice."""
        yield from (Notice.stop("bad-row", fault=row.fault) for row in self.rows if row.fault)
        yield from self.specimens.journal.warnings
        tested = [(line, line.test.job.path.name) for line in lines if line.test]
        counted = [(line, name) for line, name in tested if name not in self.place.left_out]
        if names := first_names((name for _, name in tested if name in self.place.left_out), 40):
            yield Notice.check("left-out/by-hand", names=names)
        if names := first_names(n for e, n in counted if not (e.evaluated and e.evaluated.part)):
            yield Notice.check("left-out/no-result", names=names)
        if names := first_names(dict.fromkeys(line.id for line, _ in counted if line.is_repeat)):
            yield Notice.check("counted-twice", names=names)
        if names := first_names(self.strays):
            yield Notice.check("no-row", names=names)


def place_of(source: Path, known: Sequence[SeriesPlace]) -> SeriesPlace:
    """Return the place of a list or a folder. A list's tests lie in `tests` beside it at first."""
    source = source.absolute()
    new = SeriesPlace(source, source if source.is_dir() else source.with_name("tests"))
    return next((place for place in known if place.source == source), new)


def _files(place: SeriesPlace) -> list[Path]:
    found: list[Path] = []
    if place.folder.is_dir():
        with contextlib.suppress(LabtoolError):  # it holds no test yet
            found = find_tests([place.folder])
    own = (*OUTPUTS, FIGURES)
    return [path for path in found if path.name not in own and path not in place.lists]


def _specimen_files(folder: Path) -> Iterator[SpecimenRow]:
    """Yield the specimen files of a folder as rows. Rigs and programmes may lie among them."""
    for file in sorted(folder.glob("*.toml")):
        with contextlib.suppress(LabtoolError):
            specimen = load_specimen(file)
            yield SpecimenRow(specimen.id, str(file), specimen)


def _each_id_once(rows: Sequence[SpecimenRow]) -> list[SpecimenRow]:
    """Refuse the rows that share an id, since their tests could not be told apart."""
    places = sorted_into(rows, lambda row: row.id.casefold())
    return [
        replace(row, specimen=None, fault=_shared_id(same)) if row.id and len(same) > 1 else row
        for row in rows
        for same in [places[row.id.casefold()]]
    ]


def _shared_id(rows: Sequence[SpecimenRow]) -> str:
    places = "; ".join(row.where for row in rows[:4])
    return tr(
        "{id} stands more than once: {places}. Give each its own id.", id=rows[0].id, places=places
    )


def _job_of(path: Path, specimens: Specimens) -> FileJob:
    """Return a test with its row. As on the Review page, its own specimen goes before the row's.

    A recording holds what was measured at the rig, which the list may not have.
    """
    profile = ImportProfile()
    try:
        (job,) = assign([path], specimens, profile, together=True).jobs
        if job.row and (recorded_specimen(path) or load_decisions(path).specimen_file):
            (own,) = assign([path], Specimens(), profile, together=True).jobs
            return replace(own, row=job.row)
    except LabtoolError as error:
        return FileJob(path, fault=explained(error))
    return job


def _stamp(job: FileJob) -> object:
    beside = job.path.with_suffix(".toml")
    files = (job.path, decisions_file(job.path), beside, *job.specimen_files)
    return [state_on_disk(file) for file in files]


def read_roster(place: SeriesPlace, earlier: Roster | None = None) -> Roster:
    """Read the list and the folder. Tests that have not changed are taken from `earlier`."""
    if not place.source.exists():
        raise LabtoolError(tr("{path} is not there any more.", path=place.source))
    specimens = load_specimens(place.lists)
    if place.lists and not specimens.rows:
        raise LabtoolError(tr("{path} is no list of specimens.", path=place.source))
    rows = _each_id_once(specimens.rows or list(_specimen_files(place.folder)))
    known = {test.job.path: test for test in earlier.tests} if earlier else {}
    same_rows = earlier is not None and earlier.rows == rows
    by_id = {} if place.lists else {same_id(row.id): row for row in rows}
    tests, strays = [], []
    for path in _files(place):
        test = old = known.get(path)
        if not (test and same_rows and not test.running and test.stamp == _stamp(test.job)):
            job = _job_of(path, specimens)
            if job.specimen and by_id:
                job = replace(job, row=by_id.get(same_id(job.specimen.id)))
            running = path.is_dir() and is_running(path)
            test = FoundTest(job, _stamp(job), running)
            if old and vars(old) == vars(test):
                test = old
        if test.job.unlisted and not (test.job.specimen or test.job.fault):
            strays.append(path.name)
        else:
            tests.append(test)
    return Roster(place, specimens, rows, tests, strays)


def evaluate_found(test: FoundTest, place: SeriesPlace) -> Evaluated:
    """Evaluate one test, and keep only what the lists and the report need."""
    try:
        report = test.job.evaluate()
        digest = digest_of(report)
        stored = stored_digest(report, digest)
        past = past_test(test.job.path, report.specimen, stored, place.lists, [test.job.notes])
        return Evaluated(digest, part_of_test(test.job, report), past)
    except LabtoolError as error:
        return Evaluated(problem=explained(error))


def next_to_do(lines: Sequence[RosterLine], after: Specimen | None) -> RosterLine | None:
    """Return the first specimen to do that follows `after`, going round to the top of the list."""
    ids = [same_id(line.id) for line in lines]
    start = ids.index(same_id(after.id)) + 1 if after and same_id(after.id) in ids else 0
    in_turn = (*lines[start:], *lines[:start])
    return next((line for line in in_turn if line.standing is Standing.TO_DO), None)
