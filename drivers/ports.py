"""The serial ports of this computer. Nothing is opened and no network is searched."""

import contextlib
import os
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class SerialPort:
    """A port as the system describes it."""

    device: str  # what `port` takes
    description: str
    hardware_id: str


def serial_ports() -> list[SerialPort]:
    """Return the ports, sorted by name."""
    from serial.tools import list_ports

    def known(text: str | None) -> str:
        return "" if text in (None, "n/a") else re.sub(r"\s+", " ", str(text))

    return [
        SerialPort(port.device, known(port.description), known(port.hwid))
        for port in sorted(list_ports.comports())
    ]


def port_owners(device: str) -> list[str]:
    """Return the programs that hold `device` open, where the system tells (Linux)."""
    target, owners = Path(os.path.realpath(device)), []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if any(_points_to(handle, target) for handle in (process / "fd").iterdir()):
                name = (process / "comm").read_text(encoding="utf-8", errors="replace").strip()
                ours = process.name == str(os.getpid())
                owners.append("this program" if ours else f"{name} (process {process.name})")
    return owners


def _points_to(handle: Path, target: Path) -> bool:
    try:
        return handle.readlink() == target
    except OSError:
        return False
