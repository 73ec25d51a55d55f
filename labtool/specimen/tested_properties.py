"""Material properties from the result files of companion tests."""

import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from labtool.config.saved_result import read_saved_result
from labtool.errors import LabtoolError, reading
from labtool.phrases import phrase
from labtool.specimen.material import Properties


def _read(path: Path, table: str) -> dict[str, Any]:
    try:
        with reading(path):
            result = read_saved_result(path)
    except ValueError:
        result = None
    # A test of a two-material section speaks of each; a test of one piece serves either table.
    material = result.get(table) or result.get("material") if isinstance(result, dict) else None
    if not isinstance(material, dict) or not all(
        value is None or isinstance(value, int | float) for value in material.values()
    ):
        raise LabtoolError(
            phrase(
                "{path} is not the JSON result of `labtool compression`, `bending` or `vibration`",
                path=path,
            )
        )
    if not any(material.get(f"{key}_MPa") for key in Properties.model_fields):
        raise LabtoolError(
            phrase("{path} gave no reliable property of this material; see its warnings", path=path)
        )
    return {**result, "material": material}


def tested_properties(paths: Sequence[Path], name: str) -> dict[str, Any]:
    """The mean of each property, as a specimen file's table `name` would hold it.

    A column buckles by bending, so E from bending tests goes before E from compression tests.
    Any static value goes before a dynamic one, and the two are never averaged.
    """
    results = [_read(path, name) for path in paths]
    table: dict[str, Any] = {}
    for key in Properties.model_fields:
        having = [result for result in results if result["material"].get(f"{key}_MPa")]
        static = [result for result in having if not result.get("dynamic")]
        if having and not static:
            table["dynamic"] = [*table.get("dynamic", ()), key]
        bending = [result for result in having if result.get("test") == "bending"]
        if values := [result["material"][f"{key}_MPa"] for result in bending or static or having]:
            table[key] = f"{statistics.fmean(values):.6g} MPa"
    if any(result.get("simulated") for result in results):
        table["simulated"] = True
    return table
