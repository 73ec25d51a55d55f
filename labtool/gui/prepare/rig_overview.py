"""What the rig's table says of each instrument and channel."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from labtool import units
from labtool.config.sensors import Sensor
from labtool.gui.forms.offered_units import in_us_units
from labtool.gui.forms.wording import choice_text
from labtool.gui.prepare.rig_draft import ADDRESSES, CHANNELS, INSTRUMENTS, RigDraft
from labtool.gui.remedies import explained
from labtool.gui.theme import Tone
from labtool.notices import Notice
from labtool.present.calibration import sensor_text
from labtool.present.numbers import MISSING, amount, fixed, typewritten, unit_for
from labtool.present.words import N_, label, tr, worded
from labtool.units import Kind

if TYPE_CHECKING:
    from labtool.acquisition.check import ChannelReading, CheckReport

# The warnings before a test, as short as a cell needs them.
DOUBTS = {
    "calibration-overdue": N_("Calibration due"),
    "range-too-small": N_("Sensor too small"),
    "amplifier-range": N_("Range too small"),
    "wrong-circuit": N_("Wrong circuit"),
    "shared-input": N_("Shared input"),
    "shared-sensor": N_("Shared sensor"),
    "sensor-copy-used": N_("Not in the library"),
}


_CONVERTED = (Kind.FORCE, Kind.LENGTH, Kind.STRESS, Kind.STRAIN, Kind.ACCELERATION)


class ChannelLine(NamedTuple):
    """One row of the table of channels."""

    name: str
    source: str
    sensor: str
    role: str
    raw: str
    value: str
    state: str


def reading(number: float | None, unit: str | None, digits: int = 5) -> str:
    """Return a live value in its instrument's or sensor's own unit."""
    if number is None or not math.isfinite(number):
        return MISSING
    # Noise about zero would otherwise print a long tail of digits.
    text = fixed(number, 6) if abs(number) < 0.01 else amount(number, None, digits)
    return typewritten(f"{text} {unit or ''}".rstrip())


def _value(live: ChannelReading) -> str:
    kind = units.kind_of(live.unit or "")
    if live.value is None or not in_us_units() or kind not in _CONVERTED:
        return reading(live.value, live.unit, 4)
    unit = unit_for(kind)
    return reading(live.value * units.factor(live.unit or "", kind) / unit.size, unit.name, 4)


def instrument_state(draft: RigDraft, name: str, report: CheckReport | None) -> tuple[str, Tone]:
    """Return an instrument's driver and address or, during a check, how it answers."""
    status = report.instruments.get(name) if report else None
    if draft.is_faulty((INSTRUMENTS, name)):
        return tr("⚠ Unfinished"), Tone.ALARM
    if status is None:
        settings = (draft.get((INSTRUMENTS, name, key)) for key in ("driver", *ADDRESSES))
        return " · ".join(str(each) for each in settings if each), Tone.QUIET
    if status.connected:
        rate = amount(status.rate, Kind.FREQUENCY) if status.rate else ""
        return tr("✓ Connected {rate}", rate=rate), Tone.GOOD
    return (
        (tr("✕ Not connected"), Tone.ALARM) if status.problem else (tr("Connecting…"), Tone.QUIET)
    )


def _state(
    draft: RigDraft, name: str, report: CheckReport | None, notices: Sequence[Notice]
) -> tuple[str, Tone]:
    live = report.channels.get(name) if report else None
    status = report and report.instruments.get(draft.instrument_of((CHANNELS, name)))
    if draft.is_faulty((CHANNELS, name)):
        return tr("⚠ Unfinished"), Tone.ALARM
    if status and status.problem and not status.connected:
        return tr("✕ Not connected"), Tone.ALARM
    if live and live.problem:
        return tr("✕ No reading") if live.value is None else tr("✕ Past its range"), Tone.ALARM
    for notice in notices:
        if notice.code in DOUBTS and name in map(notice.values.get, ("channel", "first", "second")):
            return f"⚠ {label(DOUBTS[notice.code])}", Tone.WARNING
    if draft.get((CHANNELS, name, "manual")):
        return tr("Typed in"), Tone.QUIET
    if live is None:
        return tr("Not checked"), Tone.QUIET
    return (tr("Connecting…"), Tone.QUIET) if live.value is None else (tr("✓ Live"), Tone.GOOD)


def _sensor(draft: RigDraft, name: str) -> str:
    sensor: Sensor | None = draft.sensor(name)
    if sensor is None:
        return ""
    by_eye = draft.get((CHANNELS, name, "manual")) and sensor.output_unit is None
    what = draft.get((CHANNELS, name, "library")) or sensor.model
    what = what or ("" if by_eye else sensor_text(sensor))
    serial = sensor.serial if sensor.serial and sensor.serial not in str(what) else ""
    return " · ".join(str(part) for part in (what, serial) if part)


def channel_line(
    draft: RigDraft, name: str, report: CheckReport | None, notices: Sequence[Notice]
) -> tuple[ChannelLine, Tone]:
    """Return a channel's row, with live values if there is a `report`, and its state's tone."""
    place, live = (CHANNELS, name), report.channels.get(name) if report else None
    wiring = (draft.get((*place, key)) for key in ("instrument", "input"))
    source = " · ".join(str(part) for part in wiring if part is not None)
    source = tr("By eye") if draft.get((*place, "manual")) else source
    raw = reading(live.raw, live.raw_unit) if live else MISSING
    value = _value(live) if live else MISSING
    state, tone = _state(draft, name, report, notices)
    role = choice_text(draft.role(place) or "")
    return ChannelLine(name, source, _sensor(draft, name), role, raw, value, state), tone


def findings(report: CheckReport) -> list[tuple[str, Tone]]:
    """Return what is wrong, and then what each instrument says it is."""
    identities = [f"{n}: {s.identity}" for n, s in report.instruments.items() if s.connected]
    fine = tr("Every instrument answers. The values are not zeroed.")
    return [
        *([(fine, Tone.GOOD)] if report.ok else []),
        *((worded(problem), Tone.ALARM) for problem in report.problems),
        *((explained(notice), Tone.WARNING) for notice in report.warnings),
        *([("  ·  ".join(identities), Tone.QUIET)] if identities else []),
    ]
