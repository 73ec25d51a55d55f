"""Calibrations that were corrected after the test. The raw files never change."""

import datetime
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from labtool.config.rig import ChannelSetup, Rig
from labtool.errors import LabtoolError
from labtool.files import append_whole
from labtool.frozen import frozen
from labtool.phrases import chain, on_line, phrase
from labtool.recording.manifest import CORRECTIONS


@frozen
class Correction:
    """One change of a recording's calibration, with its date and reason."""

    made: datetime.datetime
    reason: str
    changes: tuple[str, ...]  # such as "front: sensor.gauge_factor from 2.0 to 2.11"
    channels: Mapping[str, ChannelSetup]  # the whole new table of each channel that changed

    def applied_to(self, rig: Rig) -> Rig:
        """Return `rig` with the corrected channels."""
        return rig.model_copy(update={"channels": {**rig.channels, **self.channels}})


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Name each key whose value differs between two nested tables, with both values."""
    before, after = dict(_flat(old)), dict(_flat(new))
    none = phrase("not given")
    return [
        phrase(
            "{key} from {old} to {new}",
            key=key,
            old=before.get(key, none),
            new=after.get(key, none),
        )
        for key in {**before, **after}
        if before.get(key) != after.get(key)
    ]


def _changes(name: str, old: ChannelSetup, new: ChannelSetup) -> list[str]:
    # A limit only raises alarms, and changes no value.
    tables = (setup.model_dump(mode="json", exclude={"limit"}) for setup in (old, new))
    return [chain(": ", [name, change]) for change in differences(*tables)]


def _wiring(rig: Rig) -> set[tuple[str | None, int | str]]:
    """Return the inputs that were stored. Channels may swap them, but not add or lose one."""
    wired = {(c.instrument, number) for c in rig.channels.values() for number in c.inputs}
    return {*wired, *((None, name) for name in rig.manual_channels)}


def _check_wiring(recorded: Rig, channels: Mapping[str, ChannelSetup], origin: str) -> None:
    for name in channels:
        if name not in recorded.channels:
            known = ", ".join(recorded.channels)
            raise LabtoolError(
                phrase(
                    "{origin}: the recording has no channel {name!r}, only {known}",
                    origin=origin,
                    name=name,
                    known=known,
                )
            )
    corrected = recorded.model_copy(update={"channels": {**recorded.channels, **channels}})
    if _wiring(corrected) != _wiring(recorded):
        raise LabtoolError(
            phrase(
                "{origin}: the channels must use the same instruments and inputs as the recording",
                origin=origin,
            )
        )


def plan_correction(recorded: Rig, corrected: Rig, reason: str, origin: str) -> Correction:
    """Return the correction that turns the recorded rig into the corrected one."""
    _check_wiring(recorded, corrected.channels, origin)
    changes = {
        name: found
        for name, setup in corrected.channels.items()
        if (found := _changes(name, recorded.channels[name], setup))
    }
    if not changes:
        raise LabtoolError(
            phrase("{origin}: its calibrations are those the recording already has", origin=origin)
        )
    return Correction(
        datetime.datetime.now().astimezone(),
        reason,
        tuple(line for lines in changes.values() for line in lines),
        {name: corrected.channels[name] for name in changes},
    )


def append_correction(folder: Path, correction: Correction) -> None:
    """Add a correction to a recording."""
    path = folder / CORRECTIONS
    entry = {
        "made": correction.made.isoformat(timespec="seconds"),
        "reason": correction.reason,
        "changes": correction.changes,
        "channels": {name: setup.to_mapping() for name, setup in correction.channels.items()},
    }
    append_whole(path, json.dumps(entry).encode() + b"\n")


def read_corrections(folder: Path, recorded: Rig) -> tuple[Correction, ...]:
    """Return a recording's corrections, oldest first."""
    path = folder / CORRECTIONS
    lines = path.read_bytes().splitlines() if path.exists() else []
    corrections = []
    for number, line in enumerate(lines, 1):
        origin = on_line(path, number)
        try:
            entry = json.loads(line)
            channels = {
                name: ChannelSetup.from_mapping(table, origin)
                for name, table in entry["channels"].items()
            }
            made = datetime.datetime.fromisoformat(entry["made"])
            changes = tuple(map(str, entry["changes"]))
            corrections.append(Correction(made, str(entry["reason"]), changes, channels))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise LabtoolError(phrase("{origin} is damaged", origin=origin)) from None
        _check_wiring(recorded, channels, origin)
    return tuple(corrections)
