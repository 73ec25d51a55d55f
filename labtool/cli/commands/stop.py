"""`labtool stop`: end a recording from another terminal."""

from pathlib import Path
from typing import Annotated

from labtool.cli.flags import argument, switch
from labtool.cli.output import say
from labtool.cli.render import print_blocks
from labtool.present.blocks import Table
from labtool.present.words import N_, tr


def command(
    folder: Annotated[
        Path | None,
        argument("The recording. Without it, list the unfinished.", "DIR"),
    ] = None,
    abandon: Annotated[
        bool, switch("--abandon", "Give up readings that a full disk has not taken.")
    ] = False,
) -> None:
    """End a recording that is still running, or tidy one that was cut off."""
    from labtool.acquisition.unfinished import is_running, present_place, unfinished_recordings
    from labtool.cli.status_line import FINISHING
    from labtool.workflows.run import stop_recording

    if folder is None:
        found = unfinished_recordings()
        rows = [(str(one.folder), tr("running") if one.running else tr("cut off")) for one in found]
        if rows:
            print_blocks([Table((tr("Recording"), tr("State")), rows, "ll")])
        else:
            say(tr("No recording is unfinished."))
        return
    if is_running(present_place(folder)):
        say(FINISHING)
    recording, was_running = stop_recording(folder, abandon=abandon)
    folder = recording.folder
    if recording.finished:
        done = (
            N_("Stopped and saved {folder}") if was_running else N_("{folder} is already finished.")
        )
        say(tr(done, folder=folder))
    else:
        say(
            tr(
                "{folder} is not running here. It holds what was written and is marked unfinished.",
                folder=folder,
            )
        )
