"""Headings of programs that bury the names and units among many lines of settings."""

from collections.abc import Sequence

from labtool.importing.cells import Row
from labtool.importing.table import Heading


def vendor_heading(above: Sequence[Row]) -> Heading | None:
    return _labview(above) or _catman(above)


def _labview(above: Sequence[Row]) -> Heading | None:
    """A measurement file keeps units and timing in labelled lines above the names."""
    if not above or above[-1].cells[0] != "X_Value":
        return None
    labelled = {row.cells[0]: row for row in above}
    if "Delta_X" not in labelled:
        return None
    names = above[-1].cells
    labels = [*labelled.get("Y_Unit_Label", above[-1]._replace(cells=[])).cells, *[""] * len(names)]
    timed = "X_Dimension" not in labelled or "Time" in labelled["X_Dimension"].cells
    x_unit = "s" if timed else ""
    units = [x_unit if name == "X_Value" else labels[index] for index, name in enumerate(names)]
    start, step = (labelled.get(key, above[-1]).values[1:2] for key in ("X0", "Delta_X"))
    timing = (start[0], step[0]) if start and step else None
    return Heading(tuple(names), tuple(units), above[-1].line, timing=timing)


def _catman(above: Sequence[Row]) -> Heading | None:
    """Names and units follow the count of lines; some thirty rows of settings follow them."""
    for count, names, units in zip(above, above[1:], above[2:], strict=False):
        if count.cells[0].startswith("MAXLINES") and sum(map(bool, names.cells)) > 1:
            width = len(names.cells)
            stated = units.cells if units.line == names.line + 1 else ()
            cells = tuple(" ".join(cell.split()) for cell in names.cells)
            return Heading(cells, (*stated, *[""] * width)[:width], above[-1].line)
    return None
