"""The functions for notebooks. Plain values go in and come out, so the inside is free to change.

Every command imports this module, so it imports the rest only when called.
"""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from labtool.errors import LabtoolError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from labtool.importing.profile import ImportProfile
    from labtool.measurements import Array, Measurements
    from labtool.specimen.model import Specimen

File: TypeAlias = str | PathLike[str]
Settings: TypeAlias = File | Mapping[str, Any]  # a TOML file, or its keys and values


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
    specimen: Settings | None = None,
    *,
    profile: Settings | None = None,
    choices: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """What `labtool evaluate --json` prints. Without `specimen`, a recording uses its own."""
    return _evaluated(_path("file", file), specimen, _profile(profile), choices)


def evaluate_readings(
    *,
    load_N: ArrayLike,
    deflection_mm: ArrayLike | None = None,
    strain: ArrayLike | None = None,
    specimen: Settings | None = None,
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
    ):
        for number, values in enumerate([] if given is None else _columns(name, given), 1):
            if len(values) != len(loads[0]):
                raise LabtoolError(f"{name} has {len(values)} rows, but load_N {len(loads[0])}")
            channels.append(Channel(f"{role} {number}", role, unit, values))
    return _evaluated(Measurements("readings", tuple(channels)), specimen, None, choices)


def predict(specimen: Settings) -> dict[str, Any]:
    """What `labtool theory --json` prints."""
    from labtool.present.theory import prediction_json
    from labtool.specimen import prediction

    return prediction_json(prediction.predict(_specimen(specimen)))


def _path(name: str, given: File) -> Path:
    try:
        return Path(given)
    except TypeError:
        mend = "; evaluate_readings takes numbers" if name == "file" else " or a dictionary"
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


def _specimen(given: Settings) -> Specimen:
    from labtool.specimen.model import load_specimen, specimen_from

    if isinstance(given, Mapping):
        return specimen_from(given, Path("specimen"))
    return load_specimen(_path("specimen", given))


def _profile(given: Settings | None) -> ImportProfile | None:
    from labtool.importing.profile import ImportProfile, load_profile

    if isinstance(given, Mapping):
        return ImportProfile.from_mapping(given, "profile")
    return None if given is None else load_profile(_path("profile", given))


def _evaluated(
    source: Path | Measurements,
    specimen: Settings | None,
    profile: ImportProfile | None,
    choices: Mapping[str, Any] | None,
) -> dict[str, Any]:
    from labtool.evaluation.choices import AUTOMATIC, Choices
    from labtool.present.report import report_json
    from labtool.workflows.evaluate import evaluate_test

    known = AUTOMATIC.to_json()
    if unknown := [key for key in choices or () if key not in known]:
        raise LabtoolError(f"choices: unknown key {unknown[0]!r}; use {', '.join(known)}")
    tested = None if specimen is None else _specimen(specimen)
    return report_json(evaluate_test(source, tested, profile, Choices.from_json(choices or {})))
