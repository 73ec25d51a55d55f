"""Running a module of labtool in a process of its own.

It is a fresh interpreter, as with multiprocessing's spawn method. That module itself would run
the caller's script again, and would wait for a recording to end before letting a window exit.
"""

import os
import subprocess
import sys
from typing import IO, Any


def _detached() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def start_module(
    module: str, *, errors: IO[bytes] | int = subprocess.DEVNULL, detach: bool = False
) -> "subprocess.Popen[bytes]":
    """Start `module` with its input and output piped. If detached, it outlives the terminal."""
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env=environment,
        **(_detached() if detach else {}),
    )
