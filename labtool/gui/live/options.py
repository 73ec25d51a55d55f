"""What the ways into the Test page say about a test."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from labtool.frozen import frozen

if TYPE_CHECKING:
    from labtool.simulation.jack import Jack


@frozen
class RunOptions:
    """How a test is run, beyond its rig and specimen."""

    zero: bool = True  # by itself, while the specimen seems unloaded
    duration: float | None = None  # record at once, for this long
    sheet: Path | None = None  # saved at the end
    jack: Jack | None = None  # of the simulated rig
    unattended: bool = False  # the jack runs by itself
    resume: bool = False  # the folder is a recording already, which goes on at once
