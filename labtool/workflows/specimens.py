"""What the user gives as a specimen: a specimen file, a folder of them, or a list."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.notices import Journal
from labtool.phrases import phrase
from labtool.remedies import Remedy

if TYPE_CHECKING:
    from labtool.specimen.model import Specimen
    from labtool.specimen.rows import SpecimenRow

Given = Path | Mapping[str, Any]  # a file or a folder, or the keys of a specimen file

_LIST_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@frozen
class Specimens:
    """The specimens for one command. At most one of `one`, `folder` and `rows` is given."""

    one: "Specimen | None" = None  # for every test
    folder: Path | None = None  # with NAME.toml for each file NAME
    rows: "Sequence[SpecimenRow] | None" = None
    picked: "SpecimenRow | None" = None  # the row that `one` was taken from
    files: tuple[Path, ...] = ()
    journal: Journal = field(default_factory=Journal)  # how the lists were read

    def only(self) -> "Specimen":
        """Return the specimen, where a command takes just one."""
        if self.rows and len(self.rows) == 1:
            return self.rows[0].checked()
        if self.rows:
            cause = phrase(
                "{files} lists {count} specimens", files=self.files[0], count=len(self.rows)
            )
            raise LabtoolError(cause, Remedy("name-id", {"id": self.rows[0].id}))
        if self.one is None:
            raise LabtoolError(
                phrase("{folder}: is a folder; name a specimen file or a list", folder=self.folder)
            )
        return self.one

    def each(self) -> "tuple[list[Specimen], list[str]]":
        """Return all the specimens, and what is wrong with each row that gives none."""
        if self.rows is None:
            return [self.only()], []
        found = [row.specimen for row in self.rows if row.specimen]
        return found, [row.fault for row in self.rows if row.fault]


def _keys(given: Given) -> Mapping[str, Any] | None:
    """Return the keys of a specimen file, or None for what may be a list."""
    from labtool.config.toml_file import read_toml

    if isinstance(given, Mapping):
        return given
    if given.suffix.lower() in _LIST_SUFFIXES:
        return None
    try:
        return read_toml(given)
    except LabtoolError:
        if given.suffix.lower() == ".toml" or not given.is_file():
            raise
        return None


def _as_base(keys: Mapping[str, Any], given: Given) -> dict[str, Any]:
    """Return the keys with the files that they name found from their own folder."""
    from labtool.config.model import entry, meant

    base, folder = copy.deepcopy(dict(keys)), given.parent if isinstance(given, Path) else Path()
    tables = (entry(base, "material"), entry(base, "web_material"))
    for table, key in ((base, "photos"), *((table, "results") for table in tables)):
        if names := entry(table, key):
            names = names if isinstance(names, list) else [names]
            table[meant(key, table) or key] = [str(folder.absolute() / str(name)) for name in names]
    return base


def _rows(
    path: Path, base: Mapping[str, Any], columns: Mapping[str, str] | None, journal: Journal
) -> "list[SpecimenRow]":
    from labtool.config.toml_file import read_toml
    from labtool.specimen.rows import read_rows

    if rows := read_rows(path, base, journal, columns):
        return rows
    if path.suffix.lower() not in _LIST_SUFFIXES:
        read_toml(path)  # its complaint is the more telling one
    raise LabtoolError(
        phrase(
            "{path}: holds no list of specimens, which has a row of headings such as Specimen "
            "and Length [mm], and below it a row for each specimen",
            path=path,
        )
    )


def _pick(rows: "Sequence[SpecimenRow]", wanted: str, path: Path) -> "SpecimenRow":
    from labtool.specimen.matching import RowIndex

    if row := RowIndex(rows).with_id(wanted):
        return row
    ids = ", ".join(row.id[:40] for row in rows[:12]) + ", …" * (len(rows) > 12)
    raise LabtoolError(
        phrase(
            "{path}: has no specimen {wanted!r}; it lists {ids}", path=path, wanted=wanted, ids=ids
        )
    )


def load_specimens(
    given: Sequence[Given],
    wanted: str | None = None,
    columns: Mapping[str, str] | None = None,
    material: str | None = None,
) -> Specimens:
    """Read what was given, in any order. Beside lists, a specimen file fills in their gaps.

    `wanted` is the id of the one row to take. `columns` names a list's columns by hand, and
    `material` is the class of its rows that have none.
    """
    if not given and wanted is None:
        return Specimens()  # without the cost of importing the specimen's model
    from labtool.config.model import entry, meant
    from labtool.specimen.model import specimen_from

    paths = [each for each in given if isinstance(each, Path)]
    folder = next((path for path in paths if path.is_dir()), None)
    read = [] if folder else [(each, _keys(each)) for each in given]
    lists = [each for each, keys in read if keys is None and isinstance(each, Path)]
    described = [(each, keys) for each, keys in read if keys is not None]
    if len(described) > 1 or (folder and len(given) > 1):
        raise LabtoolError(
            phrase("give one specimen file or folder, or a list and one specimen file")
        )
    if wanted is not None and not lists:
        raise LabtoolError(
            phrase(
                "the id {wanted!r} picks a row of a list of specimens; name the list", wanted=wanted
            )
        )
    if not lists:
        origin = paths[0] if paths else Path("specimen")
        one = specimen_from(described[0][1], origin) if described else None
        return Specimens(one, folder, files=() if folder else tuple(paths))
    journal, base = Journal(), _as_base(described[0][1], described[0][0]) if described else {}
    if material and entry(entry(base, "material"), "class") != material:
        base[meant("material", base) or "material"] = {"class": material}
    rows = [row for path in lists for row in _rows(path, base, columns, journal)]
    files = (*lists, *(path for path in paths if path not in lists))
    if wanted is None:
        return Specimens(rows=rows, files=files, journal=journal)
    row = _pick(rows, wanted, lists[0])
    return Specimens(row.checked(), picked=row, files=files, journal=journal)
