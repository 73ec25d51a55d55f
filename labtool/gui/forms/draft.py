"""A settings file while it is being edited: keys and values as written, valid or not."""

import copy
import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from labtool.config.examples import examples_folder
from labtool.config.model import SettingsTable, meant
from labtool.config.refusals import Place, SettingError, SettingsFileError
from labtool.config.toml_file import read_text, read_toml, saving, toml_text
from labtool.errors import LabtoolError
from labtool.files import edited_file, note_input
from labtool.gui.forms.fields import Field, Sort, fields_of
from labtool.present.words import N_, tr

Model = TypeVar("Model", bound=SettingsTable)


def _child(parent: Any, step: str | int) -> Any:
    if isinstance(step, int):
        return parent[step] if isinstance(parent, list) and step < len(parent) else None
    return parent.get(meant(step, parent)) if isinstance(parent, dict) else None


def unused_among(names: Collection[str], stem: str) -> str:
    """Return `stem`, numbered if it is one of `names`."""
    candidates = (stem, *(f"{stem}_{number}" for number in range(2, len(names) + 2)))
    return next(name for name in candidates if meant(name, names) is None)


class DraftWords(NamedTuple):
    """What the window says about one kind of file. Each phrase is marked with `N_`."""

    title: str
    unsaved: str
    wrong_file: str  # with {path}
    opening: str = N_("Open a file")
    saving: str = N_("Save the file")


class Draft(ABC, Generic[Model]):
    """The content of a settings file. Only edited keys change, so all others survive a save."""

    name: ClassVar[str]  # such as "specimen"; its examples are in the folder of that plural
    words: ClassVar[DraftWords]
    model: ClassVar[type[SettingsTable]]
    unshown: ClassVar[tuple[str, ...]] = ()  # keys that labtool fills in itself
    explains_fields: ClassVar[bool] = True  # under each field, not only in its tooltip

    def __init__(self) -> None:
        self.data: dict[str, Any] = {}
        self.path: Path | None = None
        self.folder = Path.cwd()  # what the names of other files are relative to
        self.value: Model | None = None
        self.problems: list[SettingError] = []
        self._saved: dict[str, Any] = {}
        self._text = ""  # whose comments the next save keeps
        self._on_disk = ""
        self.start_again()

    @abstractmethod
    def build(self, origin: Path) -> Model:
        """Validate `data` as if it stood in the file `origin`. Raises SettingsFileError."""

    def file_keys(self) -> list[Place]:
        """Return the places whose values name other files, relative to this one."""
        return []

    def blank(self) -> dict[str, Any]:
        """Return the content of a new file."""
        return {}

    def file_name(self) -> str:
        """Return the name to propose when saving."""
        return f"{self.name}.toml"

    @property
    def unsaved(self) -> bool:
        return self.data != self._saved

    @classmethod
    def examples(cls) -> list[Path]:
        """Return the example files of this kind."""
        return sorted((examples_folder() / f"{cls.name}s").glob("*.toml"))

    def start_again(self) -> None:
        self.take(self.blank(), None)

    def take(self, data: dict[str, Any], path: Path | None) -> None:
        """Hold `data` from `path`. An example's path is dropped, so it is never saved over."""
        self.data, self.path, self._text = data, None, ""
        if path is not None and path.resolve().is_relative_to(examples_folder()):
            self._anchor_file_names(path.absolute().parent)
        elif path is not None:
            self.path, self.folder = path.absolute(), path.absolute().parent
            self._text = self._on_disk = read_text(path)
        self._saved = copy.deepcopy(data)
        self.check()

    def open(self, path: Path) -> None:
        """Read `path`, unless most of its keys show that it is another kind of file."""
        data = read_toml(path)
        if not self.model.recognises(data):
            raise LabtoolError(tr(self.words.wrong_file, path=path))
        self.take(data, path)

    def show(self, value: Model) -> None:
        """Edit a value that has no file."""
        self.take(value.to_mapping(), None)

    def check(self) -> None:
        """Validate the content, and set `value` or `problems`."""
        origin = self.path or self.folder / f"{self.name}.toml"
        try:
            self.value, self.problems = self.build(origin), []
        except SettingsFileError as error:
            self.value, self.problems = None, list(error.faults)

    def changed_on_disk(self) -> bool:
        """Return whether another program has changed the file since it was read or saved."""
        if self.path is None or not self.path.exists():
            return False
        try:
            return read_text(self.path) != self._on_disk
        except LabtoolError:
            return True

    def save(self, path: Path) -> None:
        """Write the content over `path`, with the comments of the file that was opened."""
        path = path.absolute()
        if path.parent != self.folder:
            self._anchor_file_names(self.folder)
        written = toml_text(self.data, self._text)
        with edited_file(path) if path == self.path else saving(path, self.model) as scratch:
            scratch.write_text(written, encoding="utf-8")
        note_input(path)
        self.path, self.folder, self._saved = path, path.parent, copy.deepcopy(self.data)
        self._text = self._on_disk = written

    def rename_table(self, group: str, old: str, new: str) -> None:
        """Rename a table of `group`. It keeps its place in the file, and its comments.

        Raises ValueError for a name that is empty or taken.
        """
        if not new or not new.isprintable():
            raise ValueError(tr("Type a name"))
        if meant(new, [other for other in self.names(group) if other != old]):
            raise ValueError(tr("Another one has this name"))
        entries = self.table((group,)).items()
        self._put((group,), {new if key == old else key: entry for key, entry in entries})
        import tomlkit

        heading = rf"""(?im)^(\s*\[\s*{group}\s*\.\s*)(["']?){re.escape(old)}\2(?=\s*[.\]])"""
        self._text = re.sub(heading, lambda at: at[1] + tomlkit.key(new).as_string(), self._text)
        self.check()

    def names(self, group: str) -> list[str]:
        """Return the names of the tables of `group`."""
        return list(self.table((group,)))

    def unused_name(self, group: str, stem: str) -> str:
        """Return `stem`, numbered if a table of `group` has that name."""
        return unused_among(self.names(group), stem)

    def free_number(self, place: Place) -> int:
        """Return the number of the next table at `place`, where numbers name the tables."""
        return next(n for n in itertools.count(1) if str(n) not in self.table(place))

    def explains(self, place: Place) -> bool:
        """Return whether a field's help stands under it, and not only in its tooltip."""
        return self.explains_fields

    def _anchor_file_names(self, folder: Path) -> None:
        for place in self.file_keys():
            names = self.get(place)
            if isinstance(names, str):
                self._put(place, str(folder / names))
            elif isinstance(names, list):
                self._put(place, [str(folder / str(name)) for name in names])

    def get(self, place: Place) -> Any:
        """Return the value at `place` as it is written, or None."""
        found: Any = self.data
        for step in place:
            found = _child(found, step)
        return found

    def table(self, place: Place) -> dict[str, Any]:
        """Return the table at `place`, or an empty one."""
        found = self.get(place)
        return found if isinstance(found, dict) else {}

    def set(self, place: Place, value: Any) -> None:
        """Change one value. None removes the key, and any table that this leaves empty."""
        self._put(place, value)
        self.follow(place)
        self.check()

    def follow(self, place: Place) -> None:
        """Bring other keys into line with the one that has just been edited."""

    def _put(self, place: Place, value: Any) -> None:
        above, step = place[:-1], place[-1]
        parent = self.get(above)
        if isinstance(step, int):
            parent[step : step + 1] = [] if value is None else [value]
        elif not isinstance(parent, dict):
            if value is not None:
                self._put(above, {step: value})
            return
        elif value is None:
            parent.pop(meant(step, parent), None)
        else:
            parent[meant(step, parent) or step] = value
        if above and not parent and not self.stays_when_empty(above):
            self._put(above, None)

    def stays_when_empty(self, place: Place) -> bool:
        """Return whether the table at `place` is kept once its last key is removed."""
        return isinstance(place[-1], int) or str(place[-1]).isdigit()

    def keep_only(self, place: Place, keys: Iterable[str]) -> None:
        """Remove all but `keys` from the table at `place`."""
        keys = list(keys)
        for key in [key for key in self.table(place) if meant(key, keys) is None]:
            self._put((*place, key), None)

    def fields(self, place: Place, model: type[Any]) -> dict[str, Field]:
        """Return the fields of the table at `place`, as far as they apply to what it holds now."""
        return {key: field for key, field in fields_of(model).items() if key not in self.unshown}

    def strays(self, place: Place, known: Iterable[str]) -> list[Field]:
        """Return the keys that do not belong, such as misspelt ones, as fields to be emptied."""
        known = list(known)
        advice = tr("This key does not belong here. Empty the field to remove it.")
        strays = [key for key in self.table(place) if meant(key, known) is None]
        return [Field(key, key, Sort.TEXT, advice) for key in strays[:50]]
