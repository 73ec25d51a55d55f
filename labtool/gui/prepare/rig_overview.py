"""The rig as a list, with each entry's state and live value."""

import math
from dataclasses import dataclass

from labtool.acquisition.check import CheckReport
from labtool.config.refusals import Place
from labtool.gui.prepare.rig_draft import CHANNELS, INSTRUMENTS, RigDraft
from labtool.gui.remedies import explained
from labtool.gui.theme import Tone
from labtool.present.numbers import MISSING, amount, fixed, typewritten
from labtool.units import Kind


@dataclass(frozen=True)
class OverviewLine:
    """One line of the list: the whole rig, a heading, an instrument or a channel."""

    place: Place | None  # None for a heading
    name: str
    raw: str = ""
    value: str = ""
    faulty: bool = False


def reading(number: float | None, unit: str | None, digits: int = 5) -> str:
    """Return a live value in its instrument's or sensor's own unit."""
    if number is None or not math.isfinite(number):
        return MISSING
    # Noise about zero would otherwise print a long tail of digits.
    text = fixed(number, 6) if abs(number) < 0.01 else amount(number, None, digits)
    return typewritten(f"{text} {unit or ''}".rstrip())


def _instrument(draft: RigDraft, name: str, report: CheckReport | None) -> tuple[str, str, bool]:
    status = report.instruments.get(name) if report else None
    if status is None:
        return str(draft.get((INSTRUMENTS, name, "driver")) or ""), "", False
    if status.connected:
        return "connected", amount(status.rate, Kind.FREQUENCY) if status.rate else "", False
    return ("not connected", "", True) if status.problem else ("connecting…", "", False)


def _channel(draft: RigDraft, name: str, report: CheckReport | None) -> tuple[str, str, bool]:
    live = report.channels.get(name) if report else None
    if draft.get((CHANNELS, name, "manual")):
        return "read by eye", "", False
    if live is None:
        return str(draft.get((CHANNELS, name, "role")) or ""), "", False
    return reading(live.raw, live.raw_unit), reading(live.value, live.unit, 4), bool(live.problem)


def overview(draft: RigDraft, report: CheckReport | None) -> list[OverviewLine]:
    """Return the lines of the list, with live values if there is a `report`."""
    lines = [OverviewLine((), "Whole rig")]
    for group, state in ((INSTRUMENTS, _instrument), (CHANNELS, _channel)):
        lines.append(OverviewLine(None, group.capitalize()))
        for name in draft.names(group):
            raw, value, lost = state(draft, name, report)
            faulty = any(problem.place[:2] == (group, name) for problem in draft.problems)
            lines.append(OverviewLine((group, name), name, raw, value, faulty or lost))
    return lines


def findings(report: CheckReport) -> list[tuple[str, Tone]]:
    """Return what is wrong, and then what each instrument says it is."""
    return [
        *([("Every instrument answers.", Tone.GOOD)] if report.ok else []),
        *((problem, Tone.ALARM) for problem in report.problems),
        *((explained(notice), Tone.WARNING) for notice in report.warnings),
        *(
            (f"{name}: {status.identity}", Tone.QUIET)
            for name, status in report.instruments.items()
            if status.connected
        ),
    ]
