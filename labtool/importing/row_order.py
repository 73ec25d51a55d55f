"""Signs that a table's rows are not one test from its start to its end."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from labtool import units
from labtool.importing.grid import Grid
from labtool.importing.labels import split_header
from labtool.importing.table import FoundColumn
from labtool.importing.vocabulary import Meaning, meanings, names_run
from labtool.measurements import Array
from labtool.notices import Legacy, Notice
from labtool.units import Kind

Indices = NDArray[np.integer]

_JITTER = 0.05  # of the whole time, by which stamps may be out of order


def order_notices(grid: Grid, columns: Sequence[FoundColumn], lines: Indices) -> Iterator[Notice]:
    times, loads = (
        [column for column in columns if units.kind_of(column.unit or "") is kind]
        for kind in (Kind.TIME, Kind.FORCE)
    )
    again = _new_runs(grid, columns, lines, times, loads)
    if len(again):
        yield Legacy(
            "joined-runs",
            f"The readings start again in line {lines[again[0]]}. All rows are read as one "
            "test; if they are several, save each in a file of its own.",
        )
        return
    named = [column for column in times if Meaning.TIME in meanings(split_header(column.name)[0])]
    falls = [_falls(column.values) for column in named]
    # Beside the time of the whole test, that of each step may well start again.
    if falls and all(map(len, falls)):
        yield Legacy(
            "time-runs-back",
            f"Column {named[0].name!r} goes back in line {lines[falls[0][0]]}. The rows are read "
            "as one test, in the order of the file; check that they are not sorted, newest "
            "first, or of several tests.",
        )


def _falls(times: Array) -> Indices:
    """The rows whose time is well before that of an earlier row."""
    if not np.any(times[1:] < times[:-1]):
        return np.zeros(0, int)
    latest = np.fmax.accumulate(times)
    return np.flatnonzero(latest - times > _JITTER * (latest[-1] - np.nanmin(times)))


def _new_runs(
    grid: Grid,
    columns: Sequence[FoundColumn],
    lines: Indices,
    times: Sequence[FoundColumn],
    loads: Sequence[FoundColumn],
) -> Indices:
    """A header repeats when a logger flushes its buffer, but also when the next test begins."""
    titles = sorted([*(segment.heading.line for segment in grid.segments[1:]), *grid.run_titles])
    starts = np.searchsorted(lines, titles)
    starts = starts[(starts > 0) & (starts < len(lines))]
    if times:
        return np.asarray(starts[times[0].values[starts] < times[0].values[starts - 1]])
    if not loads or not len(lines):
        return starts[:0]
    sizes = np.abs(loads[0].values)
    half = np.fmax.reduce(sizes) / 2
    drops = 1 + np.flatnonzero(sizes[:-1] - sizes[1:] > half)
    if len(drops) and any(names_run(column.name) for column in columns):
        # After a fracture the load stays low; the next specimen takes load again.
        starts = np.append(starts, drops[drops < np.flatnonzero(sizes > half)[-1]])
    return np.intersect1d(starts, drops)
