"""What was understood of a file or recording, as blocks and as JSON."""

from typing import Any

import numpy as np

from labtool.measurements import Channel, Measurements
from labtool.present import numbers
from labtool.present.blocks import Block, Notices, Paragraph, Table
from labtool.present.notices import notice_json
from labtool.present.words import N_, tr, tr_n

_HEADER = (N_("No."), N_("Column"), N_("Unit"), N_("Role"), N_("Min"), N_("Max"), N_("Missing"))


def inspection_json(measurements: Measurements) -> dict[str, Any]:
    """Return the document of `labtool inspect --json`. Figures are in each column's own unit."""
    return {
        "rows": measurements.rows,
        "simulated": measurements.simulated,
        "columns": [_column_json(channel) for channel in measurements.channels],
        "warnings": [notice_json(notice) for notice in measurements.notices],
    }


def _column_json(channel: Channel) -> dict[str, Any]:
    readings = channel.values[np.isfinite(channel.values)]
    return {
        "name": channel.name,
        "unit": channel.unit,
        "role": channel.role and channel.role.value,
        "min": float(readings.min()) if readings.size else None,
        "max": float(readings.max()) if readings.size else None,
        "missing": len(channel.values) - readings.size,
    }


def inspection_blocks(measurements: Measurements) -> list[Block]:
    """Return the count of rows, a table of the columns, and the warnings."""
    size: dict[str, Any] = {"file": measurements.source, "count": measurements.rows}
    if measurements.simulated:
        title = tr_n("{file}: 1 simulated row", "{file}: {count} rows of simulated data", **size)
    else:
        title = tr_n("{file}: 1 row", "{file}: {count} rows", **size)
    rows = [
        [str(number), *map(_cell, _column_json(channel).values())]
        for number, channel in enumerate(measurements.channels, 1)
    ]
    table = Table([tr(heading) for heading in _HEADER], rows, "llllrrr")
    return [Paragraph(title), table, Notices(measurements.notices)]


def _cell(value: object) -> str:
    if isinstance(value, float):
        return numbers.given(value) if abs(value) < 1e15 else numbers.amount(value)
    return numbers.MISSING if value is None else str(value)
