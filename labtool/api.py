"""The functions for notebooks. Plain values go in and come out, so the inside is free to change.

Every command imports this module, so it imports the rest only when called.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from labtool.errors import LabtoolError

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from labtool.config.lab import Lab
    from labtool.importing.profile import ImportProfile
    from labtool.measurements import Array, Measurements
    from labtool.workflows.specimens import Given

File: TypeAlias = str | PathLike[str]
Settings: TypeAlias = File | Mapping[str, Any]  # a TOML file, or its keys and values
# A specimen or a list of them, or a list together with a specimen that fills in its gaps.
Specimens: TypeAlias = Settings | Sequence[Settings]


def read(file: File, *, profile: Settings | None = None) -> DataFrame:
    """A recording or another program's file, in its own units and signs.

    `attrs` holds "units" and "roles" by column, "warnings" and "simulated".
    """
    import pandas

    from labtool.present.notices import notice_json
    from labtool.workflows.reading import read_measurements

    measurements = read_measurements(_path("file", file), _profile(profile))
    channels = measurements.channels
    frame = pandas.DataFrame({channel.name: channel.values for channel in channels})
    frame.attrs = {
        "units": {channel.name: channel.unit for channel in channels},
        "roles": {channel.name: channel.role and channel.role.value for channel in channels},
        "warnings": [notice_json(notice) for notice in measurements.notices],
        "simulated": measurements.simulated,
    }
    return frame


def evaluate(
    file: File,
    specimen: Specimens | None = None,
    *,
    id: str | None = None,
    profile: Settings | None = None,
    choices: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """What `labtool evaluate --json` prints. Without `specimen`, a recording uses its own."""
    return _evaluated(_path("file", file), specimen, id, _profile(profile), choices)


def evaluate_readings(
    *,
    load_N: ArrayLike,
    deflection_mm: ArrayLike | None = None,
    strain: ArrayLike | None = None,
    bending_strain: ArrayLike | None = None,
    travel_mm: ArrayLike | None = None,
    specimen: Specimens | None = None,
    id: str | None = None,
    choices: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """`evaluate` for numbers in memory: a row for each reading, a column for each sensor."""
    from labtool.measurements import Channel, Measurements, Role

    loads = _columns("load_N", load_N)
    if len(loads) != 1:
        raise LabtoolError(f"load_N must be one column, not {len(loads)}")
    channels = [Channel("load", Role.LOAD, "N", loads[0])]
    for name, role, unit, given in (
        ("deflection_mm", Role.DEFLECTION, "mm", deflection_mm),
        ("strain", Role.STRAIN, "mm/mm", strain),
        ("bending_strain", Role.BENDING_STRAIN, "mm/mm", bending_strain),
        ("travel_mm", Role.TRAVEL, "mm", travel_mm),
    ):
        for number, values in enumerate([] if given is None else _columns(name, given), 1):
            if len(values) != len(loads[0]):
                raise LabtoolError(f"{name} has {len(values)} rows, but load_N {len(loads[0])}")
            channels.append(Channel(f"{role} {number}", role, unit, values))
    return _evaluated(Measurements("readings", tuple(channels)), specimen, id, None, choices)


def predict(specimen: Specimens, *, id: str | None = None) -> Any:
    """What `labtool theory --json` prints: a dictionary, or for a list one for each row."""
    from labtool.present.theory import prediction_json
    from labtool.specimen import prediction
    from labtool.workflows.specimens import load_specimens

    specimens = load_specimens(_given(specimen), id)
    if specimens.rows:
        from labtool.present.listed import listed_json, predictions_of

        return listed_json(predictions_of(specimens.rows), specimens.journal.warnings)
    return prediction_json(prediction.predict(specimens.only()))


def series(
    files: File | Iterable[File],
    specimens: Specimens | None = None,
    *,
    out: File | None = None,
    group_by: str | Sequence[str] = (),
    profile: Settings | None = None,
    lab: File | None = None,
    language: str | None = None,
    units: str | None = None,
    overwrite: bool = False,
) -> dict[str, Any]:
    """What `labtool series --json` prints. With `out`, the report is written into that folder."""
    from labtool.files import forget_inputs
    from labtool.present.notices import notice_json
    from labtool.present.series.document import series_json
    from labtool.workflows.series import evaluate_files_as_series, save_series

    forget_inputs()
    by = [group_by] if isinstance(group_by, str) else group_by
    paths = _paths("files", files)
    report = evaluate_files_as_series(paths, _given(specimens), _profile(profile), group_by=by)
    document = series_json(report)
    if out is not None:
        with _worded_for(language, units, lab):
            _, notices = save_series(report, _path("out", out), lab=_lab(lab), overwrite=overwrite)
        document["warnings"] += map(notice_json, notices)
    return document


def sheet(
    file: File | Iterable[File] | None = None,
    specimen: Specimens | None = None,
    *,
    out: File | Iterable[File],
    id: str | None = None,
    rig: File | None = None,
    profile: Settings | None = None,
    lab: File | None = None,
    language: str | None = None,
    units: str | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write what `labtool sheet` writes, and return the files. With no `file`, blank sheets.

    If some of many sheets cannot be made, the others are written before the error is raised.
    """
    from labtool.config.rig import load_rig
    from labtool.files import forget_inputs
    from labtool.importing.profile import ImportProfile
    from labtool.workflows.many_sheets import SheetOptions, save_blank_sheets, save_test_sheets
    from labtool.workflows.specimens import load_specimens

    if file is None and specimen is None:
        raise LabtoolError("give the test's file, or a specimen for a blank sheet")
    forget_inputs()
    specimens, outs = load_specimens(_given(specimen), id), _paths("out", out)
    sensors = None if rig is None else load_rig(_path("rig", rig))
    options = SheetOptions(_lab(lab), sensors, overwrite=overwrite)
    with _worded_for(language, units, lab):
        if file is None:
            saved = save_blank_sheets(specimens, outs, options)
        else:
            columns = _profile(profile) or ImportProfile()
            saved = save_test_sheets(_paths("file", file), specimens, outs, options, columns)
    if saved.errors:
        raise LabtoolError("\n".join(saved.errors))
    return saved.files


def _paths(name: str, given: File | Iterable[File]) -> list[Path]:
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    return [_path(name, each) for each in cast(Any, given if several else [given])]


def _lab(given: File | None) -> Lab:
    from labtool.config.lab import load_lab

    return load_lab(None if given is None else _path("lab", given))


def _worded_for(
    language: str | None, units: str | None, lab: File | None
) -> AbstractContextManager[None]:
    from labtool.present.language import using
    from labtool.workflows.locales import locale_for

    return using(locale_for(language, units, None if lab is None else _path("lab", lab)))


def _path(name: str, given: File) -> Path:
    try:
        return Path(given)
    except TypeError:
        mend = " or a dictionary" if name in ("specimen", "profile") else ""
        mend += "; evaluate_readings takes numbers" if name == "file" else ""
        raise LabtoolError(f"{name}: got a {type(given).__name__}; give one path{mend}") from None


def _columns(name: str, given: ArrayLike) -> list[Array]:
    import numpy as np

    try:
        table = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise LabtoolError(f"{name} must hold numbers: {error}") from None
    if table.ndim not in (1, 2):
        raise LabtoolError(f"{name} must be a list of readings, or a table of them")
    table[np.isinf(table)] = np.nan
    return list(np.ascontiguousarray(np.atleast_2d(table.T)))


def _given(specimens: Specimens | None) -> list[Given]:
    each = specimens if isinstance(specimens, list | tuple) else [specimens]
    return [
        one if isinstance(one, Mapping) else _path("specimen", cast(File, one))
        for one in each
        if one is not None
    ]


def _profile(given: Settings | None) -> ImportProfile | None:
    from labtool.importing.profile import ImportProfile, load_profile

    if isinstance(given, Mapping):
        return ImportProfile.from_mapping(given, "profile")
    return None if given is None else load_profile(_path("profile", given))


def _evaluated(
    source: Path | Measurements,
    specimen: Specimens | None,
    wanted: str | None,
    profile: ImportProfile | None,
    choices: Mapping[str, Any] | None,
) -> dict[str, Any]:
    from labtool.evaluation.choices import AUTOMATIC, Choices
    from labtool.importing.profile import ImportProfile
    from labtool.present.report import report_json
    from labtool.workflows.evaluate import evaluate_test
    from labtool.workflows.jobs import assign
    from labtool.workflows.specimens import load_specimens

    known = AUTOMATIC.to_json()
    if unknown := [key for key in choices or () if key not in known]:
        raise LabtoolError(f"choices: unknown key {unknown[0]!r}; use {', '.join(known)}")
    specimens, chosen = load_specimens(_given(specimen), wanted), Choices.from_json(choices or {})
    if isinstance(source, Path):
        (job,) = assign([source], specimens, profile or ImportProfile(), chosen).jobs
        return report_json(job.evaluate())
    tested = None if specimen is None else specimens.only()
    return report_json(evaluate_test(source, tested, profile, chosen))
