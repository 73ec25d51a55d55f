"""Single wild readings and short drop-outs."""

from itertools import pairwise

import numpy as np

from labtool.evaluation.curves import Mask
from labtool.evaluation.robust import noise, running_median
from labtool.measurements import Array

FEW_ROWS = 30  # fewer are a table of single readings, where neighbours say little about noise
_LONGEST_DROP_OUT = 25  # rows; those of real loggers last a few, and a longer one may be real


def is_table(load: Array) -> bool:
    """Whether the load reaches its peak in a few rows. What follows the peak has no say."""
    level = running_median(load[~np.isnan(load)], 1)
    return (
        len(level) == 0 or int(np.argmax(np.abs(level - level[min(1, len(level) - 1)]))) < FEW_ROWS
    )


def typical_step(values: Array) -> Array:
    """Return for each reading the median size of the steps around it."""
    steps = np.abs(running_median(np.abs(np.diff(values))))
    return np.append(steps, steps[-1:])


def _in_record(values: Array) -> Mask:
    level = running_median(values)
    # The median cuts a sharp peak by three steps. Less than 0.3 % of the span does no harm.
    # An averaged rest is quieter than the test, so the noisiest part of the record counts.
    parts = np.array_split(values, min(1 + len(values) // (4 * FEW_ROWS), 6))
    allowed = 6 * max(map(noise, parts)) + 0.003 * np.ptp(level)
    excess = np.abs(values - level) - allowed
    if excess.max() <= 0:
        return np.zeros(len(values), dtype=bool)
    # Two spikes close together make their own steps the typical ones, so each is also tried alone.
    smooth = running_median(values, 1)
    lone = np.minimum(excess, np.abs(values - smooth) - allowed) > 4 * typical_step(smooth)
    wild: Mask = lone | (excess > 4 * typical_step(values))
    # The last rows before a fracture stand out too, but they go on as the rows before them did.
    for row in np.flatnonzero(wild[2:]) + 2:
        if not wild[row - 2 : row].any():
            before, step = np.diff(values[row - 2 : row + 1])
            wild[row] = abs(step - before) > allowed + 2 * abs(before)
    return wild


def _in_table(values: Array) -> Mask:
    """Return the readings that lie far outside their neighbours, where the rest run one way."""
    wild = np.zeros(len(values), dtype=bool)
    for row in range(1, min(len(values) - 1, 2 * FEW_ROWS)):
        around = np.delete(values[max(row - 2, 0) : row + 3], min(row, 2))
        low, high = sorted((values[row - 1], values[row + 1]))
        beyond = max(values[row] - high, low - values[row])
        if beyond <= 0:
            continue
        steps, others = np.diff(around), np.ptp(np.delete(values, row))
        steady = len(around) == 4 and bool(np.all(steps > 0) or np.all(steps < 0))
        wild[row] = beyond > (0.1 if steady else 0.75) * others
    return wild


def find_spikes(values: Array, table: bool) -> Mask:
    """Return which readings are wild. A table's few rows are judged by their neighbours alone."""
    valid = ~np.isnan(values)
    spikes = np.zeros(len(values), dtype=bool)
    count = np.count_nonzero(valid)
    if count >= 5:
        spikes[valid] = (_in_table if table or count < FEW_ROWS else _in_record)(values[valid])
    return spikes


def turns(values: Array) -> Array:
    """Return +1 where a reading is above both its neighbours, −1 where below both, else 0."""
    rises = np.sign(np.nan_to_num(np.diff(values)))
    return np.pad(np.trunc((rises[:-1] - rises[1:]) / 2), 1)[: len(values)]


def find_drop_outs(load: Array) -> Mask:
    """Return where the load falls within a row and soon leaps back, which no jack does."""
    rows = np.flatnonzero(~np.isnan(load))
    steps = np.diff(load[rows])
    leaps = np.flatnonzero(np.abs(steps) > 0.1 * np.ptp(load[rows]) + 10 * noise(load[rows]))
    lost = np.zeros(len(load), dtype=bool)
    for down, up in pairwise(leaps):
        returns = steps[down] < 0 and abs(steps[down] + steps[up]) < 0.2 * steps[up]
        if returns and up - down <= _LONGEST_DROP_OUT:
            lost[rows[down + 1 : up + 1]] = True
    return lost
