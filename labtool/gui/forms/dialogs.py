"""The system's own dialogs for opening and saving files."""

import mimetypes
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QLocale, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QWidget

from labtool.gui.widgets import ask, tell
from labtool.present.words import N_, label, tr, tr_in

FileKinds = Mapping[str, str]  # each kind's name, marked with `N_`, and its patterns
ALL_FILES: FileKinds = {N_("All files"): "*"}
SETTINGS: FileKinds = {N_("Settings files"): "*.toml", **ALL_FILES}


def _filters(kinds: FileKinds | None) -> str:
    return ";;".join(f"{label(name)} ({patterns})" for name, patterns in (kinds or {}).items())


def file_to_open(
    parent: QWidget, title: str, folder: Path, kinds: FileKinds | None = None
) -> Path | None:
    """Ask for one file. Return None if the user cancels."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), _filters(kinds))
    return Path(name) if name else None


def files_to_open(
    parent: QWidget, title: str, folder: Path, kinds: FileKinds | None = None
) -> list[Path]:
    """Ask for any number of files."""
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(folder), _filters(kinds))
    return [Path(name) for name in names]


def folder_to_open(parent: QWidget, title: str, folder: Path) -> Path | None:
    """Ask for a folder. Return None if the user cancels."""
    name = QFileDialog.getExistingDirectory(parent, title, str(folder))
    return Path(name) if name else None


def _suffixes(kinds: str) -> list[str]:
    return re.findall(r"\*(\.\w+)", kinds)


def _known_endings() -> set[str]:
    return {*mimetypes.types_map, ".docx", ".xlsx", ".odt", ".ods", ".toml", ".webp"}


def save_as(
    parent: QWidget, title: str, proposal: Path, kinds: FileKinds, save: Callable[[Path], object]
) -> None:
    """Calls `save` with a path that is new, or that the user has agreed to replace."""
    name, kind = QFileDialog.getSaveFileName(parent, title, str(proposal), _filters(kinds))
    endings = _suffixes(" ".join(kinds.values()))
    if not name:
        return
    if Path(name).suffix.lower() in endings:
        save(Path(name))
        return
    # An ending such as ".png" asks for another kind of file, but that of "A-1.2" is only a name.
    if len(ending := Path(name).suffix.lower()) > 3 and ending in _known_endings():
        refusal = tr(
            "{name} was not saved: this cannot be saved as a {ending} file, only as {endings}.",
            name=Path(name).name,
            ending=ending,
            endings=", ".join(endings),
        )
        tell(parent, refusal)
        return
    # The dialog has only asked about the name without its ending.
    path = Path(name + next(iter(_suffixes(kind)), proposal.suffix))
    if path.exists():
        ask(parent, tr("{path} already exists.", path=path), {tr("Replace it"): lambda: save(path)})
    else:
        save(path)


def uses_decimal_comma() -> bool:
    """Return whether this computer, and so its spreadsheet, writes numbers like 1,5."""
    return QLocale.system().decimalPoint() == ","


def view(parent: QWidget, path: Path) -> None:
    """Open a file in the system's own program for it, or say that there is none."""
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(path.absolute())):
        tell(parent, tr("This computer has no program that opens {name}.", name=path))


def offer_to_view(parent: QWidget, path: Path, remarks: Sequence[str] = ()) -> None:
    """Say that a file is saved. The system's own viewer can then show and print it."""
    ask(
        parent,
        "\n\n".join([tr("Saved {name}", name=path), *remarks]),
        {tr_in("a file", "Open it"): lambda: view(parent, path)},
        safe=tr("Close"),
    )
