"""MATLAB's .mat format up to version 7. A matrix is a table, and so are vectors of one length."""

import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from labtool.errors import LabtoolError
from labtool.importing import limits
from labtool.importing.matlab_check import check_elements
from labtool.importing.signals import Signal, as_floats, signal_tables
from labtool.importing.table import Candidate


def matlab_tables(path: Path) -> list[Candidate]:
    try:
        limits.check(path.stat().st_size, limits.MAX_UNPACKED_BYTES, "bytes")
        check_elements(path.read_bytes())
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            variables = loadmat(file, simplify_cells=True)
    except LabtoolError:
        raise
    except NotImplementedError:
        raise LabtoolError("a MATLAB 7.3 file; save it again with save(..., '-v7')") from None
    except Exception as error:  # SciPy raises many kinds for a damaged file
        raise LabtoolError(f"a MATLAB file that cannot be read ({error})") from None
    found = list(_tables("variables", variables))
    if not found:
        raise LabtoolError(
            "holds no numeric vector or matrix; save a MATLAB table with writetable instead"
        )
    return found


def _is_numeric(value: Any, dimensions: int) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == dimensions and value.dtype.kind in "iuf"


def _tables(name: str, fields: Mapping[str, Any]) -> Iterator[Candidate]:
    vectors = []
    for key, value in fields.items():
        if key.startswith("__"):
            continue
        if _is_numeric(value, 1):
            vectors.append(_vector(key, value, fields))
        elif _is_numeric(value, 2):
            # Samples outnumber channels, whichever way the matrix lies.
            columns = value.T if value.shape[0] >= value.shape[1] else value
            limits.check(len(columns), limits.MAX_COLUMNS, "columns")
            names, units = _labels(fields, len(columns))
            signals = map(Signal, names, units, map(as_floats, columns))
            yield from signal_tables(key, signals)
        elif isinstance(value, Mapping):
            yield from _tables(key, value)
    yield from signal_tables(name, vectors)


def _labels(fields: Mapping[str, Any], count: int) -> tuple[list[str], list[str]]:
    """A matrix's names and units, from lists of as many texts beside it."""
    lists = {
        key.lower(): [text.strip() for text in value]
        for key, value in fields.items()
        if isinstance(value, np.ndarray) and value.shape == (count,)
        if all(isinstance(text, str) for text in value)
    }
    names = [texts for key, texts in lists.items() if re.search("name|label|head|chan|col", key)]
    units = [texts for key, texts in lists.items() if "unit" in key]
    names = [texts for texts in names if texts not in units]
    blank = [""] * count
    return names[0] if len(names) == 1 else blank, units[0] if len(units) == 1 else blank


def _vector(key: str, values: np.ndarray, fields: Mapping[str, Any]) -> Signal:
    # catman saves Channel_1_Data with its name and unit in Channel_1_Header.
    header = fields.get(f"{key.removesuffix('_Data')}_Header")
    described = header if isinstance(header, Mapping) else {}
    name, unit = (described.get(field) for field in ("SignalName", "Unit"))
    return Signal(
        name if isinstance(name, str) else key,
        unit if isinstance(unit, str) else "",
        as_floats(values),
    )
