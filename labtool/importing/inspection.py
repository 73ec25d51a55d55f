"""All that can be understood of another program's file, as readings and as lists."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.importing import limits
from labtool.importing.lists import SpecimenList, read_lists
from labtool.importing.profile import ImportProfile
from labtool.importing.readings import read_file
from labtool.importing.roles.keys import SpeltOut
from labtool.importing.table.ledger import Ledger
from labtool.measurements import Measurements, Role
from labtool.notices import Journal


@frozen
class Inspection:
    """A file's readings, what became of its lines, and the lists of specimens that it holds."""

    measurements: Measurements
    ledger: Ledger | None = None
    lists: Sequence[SpecimenList] = ()


def inspect_file(
    path: Path, profile: ImportProfile, spelt_out: SpeltOut = lambda column: None
) -> Inspection:
    """Read the file both ways. It is refused only if it holds neither readings nor a list."""
    try:
        measurements, ledger = read_file(path, profile)
    except LabtoolError:
        if not (lists := _lists(path, profile, spelt_out)):
            raise
        return Inspection(Measurements(str(path), (), (), lists[0].simulated), None, lists)
    short = measurements.rows <= limits.MAX_LIST_ROWS
    lists = _lists(path, profile, spelt_out) if short else []
    if lists and not measurements.with_role(Role.LOAD):
        # Nobody looks for a test's deflection among the sizes of specimens.
        kept = (notice for notice in measurements.notices if notice.code != "ambiguous-deflection")
        measurements = replace(measurements, notices=tuple(kept))
    return Inspection(measurements, ledger, lists)


def _lists(path: Path, profile: ImportProfile, spelt_out: SpeltOut) -> list[SpecimenList]:
    with contextlib.suppress(LabtoolError):
        if tested := read_lists(path, profile, Journal(), tested=True):
            return tested
        untested = read_lists(path, profile, Journal(), spelt_out=spelt_out)
        return [t for t in untested if {"id", "length"} <= t.keys.keys() and "load" not in t.keys]
    return []
