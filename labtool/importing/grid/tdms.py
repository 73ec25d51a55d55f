"""LabVIEW's TDMS format. Each group of channels is a table."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from labtool.errors import LabtoolError
from labtool.importing import limits
from labtool.importing.grid.sheet import RawSignal, SignalGroup, as_floats
from labtool.notices import Notice
from labtool.phrases import phrase

_YEAR = 3.2e7  # s


def tdms_signals(path: Path) -> list[SignalGroup]:
    """Read the scaled channels of each group."""
    log_manager.set_level(logging.CRITICAL)  # what it would print comes back as a notice
    try:
        with path.open("rb") as file, TdmsFile.open(file) as tdms:
            groups = tdms.groups()
            readings = sum(len(channel) for group in groups for channel in group.channels())
            limits.check_cells(readings)
            signals = {group.name: list(_signals(group)) for group in groups}
            cut = tdms.file_status.incomplete_final_segment
    except (LabtoolError, OSError):
        raise
    except Exception as error:  # npTDMS has no error class of its own
        raise LabtoolError(
            phrase("a TDMS file that cannot be read ({error})", error=error)
        ) from None
    if len(signals) > 1 and all(len(group) <= 1 for group in signals.values()):
        signals = {"channels": [signal for group in signals.values() for signal in group]}
    if not cut:
        return [SignalGroup(name, group) for name, group in signals.items()]
    notices = (Notice.check("cut-line/file"),)
    return [SignalGroup(name, _whole_rows(group), notices) for name, group in signals.items()]


def _signals(group: Any) -> Iterator[RawSignal]:
    for channel in group.channels():
        values, properties = channel[:], channel.properties
        unit = str(properties.get("unit_string") or properties.get("NI_UnitDescription") or "")
        if len(values) and values.dtype.kind == "M":
            yield RawSignal(channel.name, "s", (values - values[0]) / np.timedelta64(1, "s"))
        elif values.dtype.kind in "biuf":
            timed = properties.get("wf_xunit_string", "s") in ("s", "")
            interval = float(properties.get("wf_increment", 0))
            step = interval if timed and 0 < interval < _YEAR else None
            start = float(properties.get("wf_start_offset", 0))
            yield RawSignal(channel.name, unit.strip(), as_floats(values), step, start)


def _whole_rows(signals: list[RawSignal]) -> list[RawSignal]:
    """Trim the channels of each rate to one length, which they lack in a file that is cut short."""
    usual = next((signal.step for signal in signals if signal.step), None)
    by_step = defaultdict(list)
    for signal in signals:
        if len(signal.values):
            by_step[signal.step or usual].append(signal)
    return [
        replace(signal, values=signal.values[: min(len(other.values) for other in group)])
        for group in by_step.values()
        for signal in group
    ]
