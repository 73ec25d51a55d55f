"""Specimens, materials and published tables for tests."""

import csv
from pathlib import Path

from labtool.config.examples import examples_folder
from labtool.specimen.model import Specimen
from labtool.theory.materials import Material

EXAMPLES = examples_folder() / "specimens"
TIMBER = Material(7400, 460, 21)
PANEL = Material(4000, 550 / 1.5, 20, "web")


def published(name):
    with (Path(__file__).parent / "data" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def section(shape="rectangle", **sizes):
    return {"shape": shape, **{key: f"{size} mm" for key, size in sizes.items()}}


def specimen(**keys):
    """The C24 check column, 100 by 60 by 1200, with any keys replaced or, by None, removed."""
    data = {
        "id": "T",
        "length": "1200 mm",
        "ends": "pinned-pinned",
        "section": section(width=100, depth=60),
        "material": {"class": "C24"},
        **keys,
    }
    return Specimen.from_mapping({k: v for k, v in data.items() if v is not None}, "test.toml")


def codes(result):
    return {notice.code for notice in result.notices}
