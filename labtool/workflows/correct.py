"""Correcting the calibration of a recording after the test."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from labtool.acquisition import unfinished
from labtool.config.model import known_name, meant
from labtool.config.rig import Rig, load_rig
from labtool.errors import LabtoolError
from labtool.phrases import N_, phrase
from labtool.recording.calibration import Calibration
from labtool.recording.corrections import Correction, append_correction, plan_correction
from labtool.recording.export import rebuild_calibrated
from labtool.recording.folder import open_recording


def _value(text: str) -> Any:
    """Read `text` as TOML would, but let a string go without quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def _apply(channels: dict[str, Any], setting: str) -> None:
    place, equals, text = setting.partition("=")
    name, _, key = place.strip().rpartition(".")
    in_sensor = name not in channels and name.endswith(".sensor")
    name = name.removesuffix(".sensor") if in_sensor else name
    if not (equals and name):
        raise ValueError(phrase("write CHANNEL.KEY=VALUE or CHANNEL.sensor.KEY=VALUE"))
    name = name if name in channels else name.removeprefix("channels.")
    table = channels[known_name(name, channels, N_("channel"))]
    table = table.setdefault("sensor", {}) if in_sensor else table
    if text.strip():
        table[meant(key, table) or key] = _value(text)
    else:
        del table[known_name(key, table, N_("key"))]


def _with_settings(rig: Rig, settings: Sequence[str]) -> Rig:
    document = rig.to_mapping()
    for setting in settings:
        try:
            _apply(document["channels"], setting)
        except ValueError as error:
            raise LabtoolError(error).at(f"--set {setting!r}") from None
    return Rig.from_mapping(document, "--set")


def correct_recording(
    folder: Path, rig_file: Path | None = None, settings: Sequence[str] = (), reason: str = ""
) -> Correction:
    """Correct by the channels of `rig_file`, then by `settings` such as "load.invert=true"."""
    recording = open_recording(folder)
    if rig_file is None and not settings:
        raise LabtoolError(
            phrase("give a rig file with the right calibrations, or --set KEY=VALUE")
        )
    if unfinished.is_running(recording.folder):
        raise LabtoolError(
            phrase(
                "{folder} is still being recorded; correct it once the test is over", folder=folder
            )
        )
    origin = str(rig_file or "--set")
    corrected = _with_settings(load_rig(rig_file) if rig_file else recording.rig, settings)
    correction = plan_correction(recording.rig, corrected, reason or "no reason given", origin)
    # A correction that does not suit the raw units would keep the recording from opening.
    Calibration(correction.applied_to(recording.rig), recording.manifest.raw_units, origin)
    append_correction(recording.folder, correction)
    try:
        rebuild_calibrated(open_recording(folder))
    except LabtoolError as error:
        raise LabtoolError(
            phrase(
                "{error}. The correction is stored, but that file still has the old values: "
                "close it in other programs, and write it again with `labtool export "
                "--overwrite`",
                error=error,
            )
        ) from None
    return correction
