"""`labtool correct`: change a recording's calibration after the test."""

from pathlib import Path
from typing import Annotated

from labtool.cli.flags import argument, option
from labtool.cli.output import say
from labtool.present.words import tr


def command(
    recording: Annotated[Path, argument("The recording's folder.")],
    rig_file: Annotated[
        Path | None, argument("A rig file with the right calibrations.", "RIG")
    ] = None,
    settings: Annotated[
        list[str] | None,
        option("KEY=VALUE", "One key of a channel, like front.sensor.gauge_factor=2.11.", "--set"),
    ] = None,
    reason: Annotated[str, option("TEXT", "Why; it is kept with the correction.")] = "",
) -> None:
    """Correct a recording's calibration. The raw readings stay, and the change is on record."""
    from labtool.workflows.correct import correct_recording

    correction = correct_recording(recording, rig_file, settings or (), reason)
    for change in correction.changes:
        say(change)
    say(tr("Corrected {recording}. Evaluate it again for the new results.", recording=recording))
