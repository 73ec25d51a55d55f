"""Opens the manual in the system's browser. Its pages are files, so that needs no network."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from labtool.config.examples import examples_folder
from labtool.gui.background import Worker
from labtool.gui.forms.dialogs import view
from labtool.gui.widgets import tell

# The page for each part of the window. Some systems drop the "#heading" of a file's address.
TOPICS = {
    "specimen": "guides/prepare-a-test.md",
    "rig": "guides/wire-a-rig.md",
    "test": "guides/run-a-test.md",
    "review": "guides/review-a-test.md",
    "series": "guides/run-a-series.md",
    "past": "reference/window.md",
}


def _built_in_checkout(docs: Path) -> Path:
    """Return the folder of a checkout's pages, and build them first if they are out of date."""
    site, settings = docs.with_name(".manual"), docs.with_name("scripts") / "manual"
    changed = max(path.stat().st_mtime for top in (docs, settings) for path in top.rglob("*.*"))
    home = site / "index.html"
    if settings.is_dir() and (not home.exists() or home.stat().st_mtime < changed):
        command = [sys.executable, "-B", "-m", "mkdocs", "build"]
        no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        subprocess.run(command, cwd=settings, capture_output=True, creationflags=no_console)
    return site


def manual_page(topic: str) -> Path:
    """Return the built page for one of `TOPICS`, or its Markdown if it cannot be built."""
    docs = examples_folder().with_name("docs")
    site = docs if (docs / "index.html").exists() else _built_in_checkout(docs)
    page = (site / TOPICS[topic]).with_suffix(".html")
    return page if page.exists() else docs / TOPICS[topic]


class Help(Worker):
    """Finds a page in the background, since building it must not hold up a live test."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window

    def show(self, topic: str) -> None:
        """Open the manual at one of `TOPICS`."""
        window = self._window
        self.run_latest(partial(manual_page, topic), partial(view, window), partial(tell, window))
