"""What the demo tests, and where its sheet goes, with the window or without."""

from pathlib import Path

from labtool.config.examples import examples_folder
from labtool.files import safe_name
from labtool.specimen.model import Specimen, load_specimen


def demo_specimen() -> Specimen:
    """Return the example specimen that the demo tests."""
    return load_specimen(examples_folder() / "specimens" / "demo.toml")


def demo_sheet_path(folder: Path) -> Path:
    """Return where the demo saves its sheet."""
    return folder / f"{safe_name(demo_specimen().id)}.pdf"
