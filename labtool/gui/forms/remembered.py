"""The files and folders that were in use last time. Losing this costs only a few clicks."""

import contextlib
import json
from pathlib import Path
from typing import Any

from labtool.errors import LabtoolError
from labtool.files import new_file, state_folder

_FILE = "recent-files.json"


def _all() -> dict[str, Any]:
    try:
        paths = json.loads((state_folder() / _FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return paths if isinstance(paths, dict) else {}


def recall(what: str) -> Path | None:
    """Return the path last remembered as `what`, if it still exists."""
    name = _all().get(what)
    with contextlib.suppress(OSError):
        if isinstance(name, str) and Path(name).exists():
            return Path(name)
    return None


def remember(what: str, path: Path | None) -> None:
    """Keep `path` as `what` for the next start. A failure to do so is ignored."""
    paths = _all() | {what: path and str(path.absolute())}
    with contextlib.suppress(LabtoolError), new_file(state_folder() / _FILE, overwrite=True) as out:
        out.write_text(json.dumps(paths, indent=1), encoding="utf-8")
