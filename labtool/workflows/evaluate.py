"""A recording or another program's file to a report."""

from pathlib import Path
from typing import TYPE_CHECKING

from labtool.config.saved_result import read_saved_result
from labtool.errors import LabtoolError
from labtool.evaluation.buckling.evaluate import evaluate
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.report import Report
from labtool.importing.profile import ImportProfile
from labtool.measurements import Measurements
from labtool.specimen.model import Specimen, load_specimen
from labtool.workflows.reading import read_measurements, recording_folder

if TYPE_CHECKING:
    from labtool.evaluation.companion.results import CompanionReport


def is_one_test(path: Path) -> bool:
    """Whether `path` is a file or a recording, rather than a folder of them."""
    if not path.is_dir():
        return True
    from labtool.recording.folder import is_recording

    return is_recording(path)


def recorded_specimen(path: Path | str) -> Specimen | None:
    """The specimen that a recording was made with. Other programs' files have none."""
    folder = recording_folder(Path(path))
    if folder is None:
        return None
    from labtool.recording.folder import open_recording

    return open_recording(folder).specimen


def evaluate_measurements(
    measurements: Measurements,
    specimen: Specimen | None = None,
    profile: ImportProfile | None = None,
    choices: Choices = AUTOMATIC,
) -> Report:
    """For readings that are already in memory. `profile` is only noted in the report."""
    evaluation = evaluate(measurements, specimen, choices)
    return Report(measurements, specimen, evaluation, choices=choices, profile=profile)


def evaluate_file(
    path: Path | str,
    specimen: Specimen | Path | str | None = None,
    profile: ImportProfile | None = None,
    choices: Choices = AUTOMATIC,
) -> Report:
    """Read and evaluate one buckling test. Without `specimen`, a recording uses its own."""
    if isinstance(specimen, Path | str):
        specimen = load_specimen(specimen)
    measurements = read_measurements(path, profile)
    return evaluate_measurements(
        measurements, specimen or recorded_specimen(path), profile, choices
    )


def evaluate_companion(
    measurements: Measurements,
    specimen: Specimen | None,
    profile: ImportProfile | None = None,
    choices: Choices = AUTOMATIC,
    *,
    test: str | None = None,
) -> "CompanionReport":
    """A compression or bending test. With `test`, a column's own specimen file serves too."""
    from labtool.evaluation.companion.evaluate import evaluate_test
    from labtool.evaluation.companion.results import CompanionReport

    if specimen is None:
        source = measurements.source
        raise LabtoolError(f"{source}: the specimen's sizes are needed; pass --specimen")
    if test and specimen.test not in (test, "buckling"):
        raise LabtoolError(
            f"specimen {specimen.id} is for a {specimen.test} test; "
            f"`labtool {specimen.test}` evaluates it"
        )
    specimen = specimen.as_test(test) if test else specimen
    result = evaluate_test(measurements, specimen, choices)
    return CompanionReport(measurements, specimen, result, choices=choices, profile=profile)


def evaluate_any(
    source: Path | Measurements,
    specimen: Specimen | None = None,
    profile: ImportProfile | None = None,
    choices: Choices = AUTOMATIC,
) -> "Report | CompanionReport":
    """As the kind of test that the specimen names. Without one, a recording uses its own."""
    if isinstance(source, Path):
        path, source = source, read_measurements(source, profile)
        specimen = specimen or recorded_specimen(path)
    if specimen and specimen.test != "buckling":
        return evaluate_companion(source, specimen, profile, choices)
    return evaluate_measurements(source, specimen, profile, choices)


def load_choices(path: Path) -> Choices:
    """The choices in the JSON of an earlier evaluation, or in a file that the window saved."""
    try:
        document = read_saved_result(path)
        if not isinstance(document, dict) or "choices" not in document:
            raise LabtoolError('it holds no "choices"; save them with `labtool evaluate --json`')
        return Choices.from_json(document["choices"])
    except OSError as error:
        raise LabtoolError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise LabtoolError(f"{path}: is not JSON: {error}") from None
    except LabtoolError as error:
        raise LabtoolError(f"{path}: {error}") from None
