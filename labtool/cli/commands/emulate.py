"""`labtool emulate`: serve stand-ins for a rig's instruments."""

import contextlib
import math
import time
from pathlib import Path
from typing import Annotated

from labtool.cli.flags import OverwriteFlag, RigArgument, check_duration, option
from labtool.cli.output import say
from labtool.present.words import tr


def command(
    rig_file: RigArgument,
    out: Annotated[
        Path | None, option("FILE", "The copy of RIG that leads to the emulators.")
    ] = None,
    duration: Annotated[float | None, option("SECONDS", "End after this long.")] = None,
    overwrite: OverwriteFlag = False,
) -> None:
    """Emulate a rig's instruments, to try it with no hardware."""
    from labtool.config.rig import load_rig
    from labtool.config.toml_file import write_toml
    from labtool.files import check_output, unused_path
    from labtool.workflows.emulate import RAMP_SECONDS, REST_SECONDS, emulated
    from labtool.workflows.signals import catching_signals

    check_duration(duration)
    rig = load_rig(rig_file)
    copy = out or unused_path(Path(f"{rig_file.stem}-emulated.toml"))
    check_output(copy, overwrite=overwrite)
    with catching_signals() as signals, emulated(rig, str(rig_file)) as tables:
        write_toml(copy, tables, overwrite=overwrite)
        written = copy.read_bytes()
        try:
            say(
                tr(
                    "Emulating {used_instruments} on this computer. The readings are simulated:\n"
                    "no load for {rest_seconds:g} s after each connection, then a ramp of "
                    '{ramp_seconds:g} s. In another terminal, try\n  labtool check "{copy}"\n  '
                    'labtool run "{copy}" SPECIMEN\nCtrl-C ends the emulators and removes that '
                    "file.",
                    used_instruments=", ".join(rig.used_instruments),
                    rest_seconds=REST_SECONDS,
                    ramp_seconds=RAMP_SECONDS,
                    copy=copy,
                )
            )
            end = time.monotonic() + (duration or math.inf)
            while not signals and time.monotonic() < end:
                time.sleep(0.05)
        finally:
            # Its addresses are dead now. A copy that somebody has edited is theirs.
            with contextlib.suppress(OSError):
                if copy.read_bytes() == written:
                    copy.unlink()
