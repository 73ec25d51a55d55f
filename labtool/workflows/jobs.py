"""Each test's file together with its specimen and the choices that were saved for it."""

from collections.abc import Sequence
from dataclasses import field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from labtool.errors import LabtoolError
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.report import Report
from labtool.frozen import frozen
from labtool.importing.profile import ImportProfile
from labtool.kinds import KindOfTest
from labtool.measurements import Role
from labtool.notices import Notice, first_names
from labtool.phrases import phrase
from labtool.workflows.evaluate import evaluate_test, recorded_specimen
from labtool.workflows.reading import read_measurements, recording_folder
from labtool.workflows.specimens import Specimens

if TYPE_CHECKING:
    from labtool.specimen.model import Specimen
    from labtool.specimen.rows import SpecimenRow

_MOST_NAMED = 40


@frozen
class FileJob:
    """One test, ready to be evaluated in any process. With a `fault` it cannot be."""

    path: Path
    profile: ImportProfile = field(default_factory=ImportProfile)
    choices: Choices = AUTOMATIC
    specimen: "Specimen | None" = None  # with none, a recording uses its own
    specimen_files: tuple[Path, ...] = ()
    row: "SpecimenRow | None" = None
    unlisted: bool = False  # a list was given, and has no row for it
    shared: bool = False  # its specimen is the one that was given for all tests
    reviewed: bool = False
    failure_mode: str | None = None
    photos: tuple[Path, ...] = ()
    notes: str | None = None
    notices: tuple[Notice, ...] = ()
    fault: str = ""

    @property
    def stem(self) -> str:
        """The name of its file without the suffix, or of its recording."""
        folder = recording_folder(self.path)
        return folder.resolve().name if folder else self.path.stem

    def evaluate(self, kind: KindOfTest | None = None) -> Report:
        """Read and evaluate the test. The job's own notices join the result's warnings."""
        if self.fault:
            raise LabtoolError(self.fault)
        read = read_measurements(self.path, self.profile)
        simulated = read.simulated or bool(self.row and self.row.simulated)
        notices = list(self.notices)
        if self.unlisted:
            notices.append(
                Notice.check("no-row/own" if self.specimen else "no-row", names=[self.path.name])
            )
        read = replace(read, notices=(*notices, *read.notices), simulated=simulated)
        specimen = self.specimen or recorded_specimen(self.path)
        if specimen and self.failure_mode:
            specimen = specimen.model_copy(update={"failure_mode": self.failure_mode})
        return evaluate_test(read, specimen, self.profile, self.choices, kind=kind)


@frozen
class Assignment:
    """The jobs of one command, in the order of the list if there is one."""

    jobs: Sequence[FileJob]
    untested: Sequence["SpecimenRow"] = ()

    def described(self) -> list[FileJob]:
        """Return the jobs but those for which neither the list nor anything else has a specimen."""
        return [job for job in self.jobs if job.specimen or job.fault or not job.unlisted]

    def notices(self) -> list[Notice]:
        """Name the rows that have no file, and the files that have no row."""
        notices = []
        if ids := first_names((row.id for row in self.untested if row.id), _MOST_NAMED):
            notices.append(Notice.check("no-test", names=ids))
        unlisted = [job for job in self.jobs if job.unlisted]
        for has_own in (False, True):
            files = (job.path.name for job in unlisted if bool(job.specimen) is has_own)
            if names := first_names(files, _MOST_NAMED):
                notices.append(Notice.check("no-row/own" if has_own else "no-row", names=names))
        return notices


def _matched(jobs: Sequence[FileJob], rows: "Sequence[SpecimenRow]") -> list[FileJob]:
    """Give each job its row. A recording goes by the id that it was recorded with."""
    from labtool.specimen.matching import RowIndex

    index, taken, matched = RowIndex(rows), dict[str, Path](), []
    for job in jobs:
        try:
            recorded = recorded_specimen(job.path)
        except LabtoolError:
            recorded = None  # evaluating it will say what is wrong
        row = (recorded and index.with_id(recorded.id)) or index.of_file(job.stem)
        if row and (other := taken.setdefault(row.where, job.path)) != job.path:
            raise LabtoolError(
                phrase(
                    "{other} and {path} both match the specimen {id} ({where}); rename one of "
                    "them, or leave it out",
                    other=other,
                    path=job.path,
                    id=row.id,
                    where=row.where,
                )
            )
        matched.append(replace(job, row=row, unlisted=row is None))
    places = {row.where: number for number, row in enumerate(rows)}
    return sorted(matched, key=lambda job: places[job.row.where] if job.row else len(rows))


def _with_review(job: FileJob) -> tuple[FileJob, Path | None]:
    """Apply what the window saved beside the file. Also return the specimen file chosen there."""
    from labtool.workflows.decisions import Decisions, load_decisions, withheld_notices

    saved = load_decisions(recording_folder(job.path) or job.path)
    if saved == Decisions():
        return job, None
    flags = {k: v for k, v in vars(job.choices).items() if v != getattr(AUTOMATIC, k)}
    # The roles are one decision, since naming some columns leaves out the others.
    roles = {role.name.lower() for role in Role} if saved.profile.named_columns() else set()
    profile = {k: v for k, v in job.profile.to_mapping().items() if k not in roles}
    profile |= saved.profile.to_mapping()
    return replace(
        job,
        profile=ImportProfile.from_mapping(
            profile, phrase("the saved choices of {path}", path=job.path)
        ),
        choices=replace(saved.choices, **flags),
        reviewed=True,
        failure_mode=saved.failure_mode,
        photos=saved.photos,
        notes=saved.notes,
        notices=(*job.notices, Notice.note("saved-choices"), *withheld_notices(job.path, saved)),
    ), saved.specimen_file


def _with_specimen(
    job: FileJob, specimens: Specimens, chosen: Path | None, *, own_first: bool, beside: bool
) -> FileJob:
    """Take the first that there is of the test's row, the given specimen and its own."""
    if row := job.row or specimens.picked:
        return replace(job, row=row, specimen=row.checked(), specimen_files=specimens.files)
    shared = replace(job, specimen=specimens.one, specimen_files=specimens.files, shared=True)
    if specimens.one and not own_first:
        return shared
    name, recorded = f"{job.stem}.toml", recorded_specimen(job.path)
    in_folder = specimens.folder and specimens.folder / name
    next_to_it = job.path.with_name(name) if beside and not (in_folder or recorded) else None
    for file in (in_folder, chosen, next_to_it):
        if file and (file.is_file() or file is chosen or (file is in_folder and not own_first)):
            from labtool.specimen.model import load_specimen

            return replace(job, specimen=load_specimen(file), specimen_files=(file,))
    return replace(job, specimen=recorded) if recorded or not specimens.one else shared


def assign(
    paths: Sequence[Path],
    specimens: Specimens,
    profile: ImportProfile,
    choices: Choices = AUTOMATIC,
    *,
    together: bool = False,
    automatic: bool = False,
    own_first: bool = False,
) -> Assignment:
    """Find each test's specimen.

    With a list, or where the tests belong `together`, each also takes NAME.toml beside it, and
    unless `automatic` the choices saved in the window's review. With `own_first` one given
    specimen serves only the tests that have none of their own.
    """
    lists = {file.resolve() for file in specimens.files if specimens.rows or specimens.picked}
    of_list = tuple(specimens.journal.warnings)
    jobs = [
        FileJob(path, profile, choices, notices=of_list)
        for path in paths
        if path.resolve() not in lists
    ]
    if not jobs:
        raise LabtoolError(phrase("name the files of the tests, beside their specimens"))
    if specimens.rows is not None:
        jobs = _matched(jobs, specimens.rows)
    together = together or bool(specimens.rows or specimens.picked)

    def completed(job: FileJob) -> FileJob:
        try:
            job, chosen = _with_review(job) if together and not automatic else (job, None)
            return _with_specimen(job, specimens, chosen, own_first=own_first, beside=together)
        except LabtoolError as error:
            return replace(job, fault=str(error))

    tested = {job.row.where for job in jobs if job.row}
    untested = [row for row in specimens.rows or () if row.where not in tested]
    return Assignment([completed(job) for job in jobs], untested)
