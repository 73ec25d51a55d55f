"""The example files, and the workbook in which a lab starts its list of specimens."""

from pathlib import Path

from labtool.config.examples import examples_folder
from labtool.files import new_file, new_files
from labtool.recording.spreadsheet import Cell, new_workbook

TEMPLATE = "specimens.xlsx"
# Each heading with its cells. The empty ones may stay so, and the last two are a lab's own.
_COLUMNS: dict[str, tuple[Cell, ...]] = {
    "Specimen": ("A-01", "A-02", "B-01"),
    "Group": ("solid", "solid", "webbed"),
    "Shape": ("rectangle", "rectangle", "I"),
    "Length [mm]": (1800, 1800, 4800),
    "Ends": ("pinned-pinned",) * 3,
    "Bow [mm]": (2.5, 1.8, 6),
    "Width [mm]": (100, 100, 200),
    "Depth [mm]": (60, 60, 200),
    "Flange [mm]": (None, None, 40),
    "Web [mm]": (None, None, 10),
    "Braced": ("no", "no", "yes"),
    "Class": ("C24",) * 3,
    "E [MPa]": (11200, 10850, 11400),
    "G [MPa]": (690, 705, 670),
    "f_c [MPa]": (36, 36, 36),
    "Web class": (None, None, "plywood"),
    "Web E [MPa]": (None, None, 4000),
    "Web f_c [MPa]": (None, None, 20),
    "Moisture [%]": (12, 11.6, 12.3),
    **dict.fromkeys(
        ("Density [kg/m³]", "Temperature [°C]", "Humidity [%]", "Date", "Operator", "Failure mode"),
        (None,) * 3,
    ),
    "Plank": ("P1", "P2", "P2"),
    "Knots": (0, 2, 1),
}


def write_examples(folder: Path) -> dict[Path, bool]:
    """Write the examples that `folder` lacks. Return, for each, whether it was written."""
    written, template = {}, folder / TEMPLATE
    for example in sorted(examples_folder().rglob("*.toml")):
        target = folder / example.relative_to(examples_folder())
        written[target] = not target.exists()
        if written[target]:
            new_files({target: example.read_bytes()})
    written[template] = not template.exists()
    if written[template]:
        with new_file(template) as scratch, new_workbook(scratch) as book:
            book.add_rows("Specimens", [list(_COLUMNS), *zip(*_COLUMNS.values(), strict=True)])
    return written
