"""Any program's file to the one table of readings in it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from labtool import units
from labtool.errors import LabtoolError
from labtool.importing import catman, limits, markup
from labtool.importing.delimited import text_tables
from labtool.importing.labels import split_header
from labtool.importing.profile import ImportProfile
from labtool.importing.table import Candidate, FoundTable
from labtool.importing.vocabulary import Meaning, meanings
from labtool.notices import Legacy, Notice
from labtool.units import Kind

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TABLES = {
    rb"%PDF": "a PDF document; give the recording or a table of readings instead",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ": "a compressed archive; unpack it first",
    rb"TDSh": "the index of a TDMS file; give the .tdms file beside it",
    rb'\s*(\[\s*)?\{\s*"': "JSON; give the recording or a table of readings instead",
}
_LIST_OF_SETTINGS = 0.25  # the likeness up to which a table is not taken for readings unasked


def read_table(path: Path, profile: ImportProfile) -> FoundTable:
    try:
        found = _candidates(path, profile)
        if not found and path.suffix.lower() == ".toml":
            raise LabtoolError("holds settings, not readings; give a specimen with --specimen")
        if not found:
            raise LabtoolError("no table of readings was found in it")
        chosen, notices = _choose(found, profile.table)
        table = chosen.read()
    except LabtoolError as error:
        raise LabtoolError(f"{path}: {error}") from None
    except OSError as error:
        raise LabtoolError(f"{path}: cannot be read: {error.strerror or error}") from None
    except UnicodeError as error:
        raise LabtoolError(f"{path}: cannot be read as {profile.encoding}: {error}") from None
    return replace(table, notices=(*notices, *chosen.notices, *table.notices))


def _candidates(path: Path, profile: ImportProfile) -> list[Candidate]:
    """By content, since machines write text under the name .xls and anything under .dat."""
    size = path.stat().st_size
    if not path.is_file():
        raise LabtoolError("neither a file nor a recording")
    if size == 0:
        raise LabtoolError("the file is empty")
    limits.check(size, limits.MAX_FILE_BYTES, "bytes")
    with path.open("rb") as file:
        start = file.read(64)
    if start.startswith(WORKBOOK_STARTS):
        from labtool.importing.workbook import workbook_tables

        return workbook_tables(path, profile)
    if start.startswith(b"TDSm"):
        from labtool.importing.tdms import tdms_tables

        return tdms_tables(path)
    # Version 4 has no signature, but starts with a small binary integer.
    if start.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or (
        path.suffix.lower() == ".mat" and b"\0\0" in start[:4]
    ):
        from labtool.importing.matlab import matlab_tables

        return matlab_tables(path)
    if catman.is_catman(start):
        return catman.catman_tables(path)
    if markup.is_markup(start):
        return markup.markup_tables(path, profile)
    for signature, refusal in _NOT_TABLES.items():
        if re.match(signature, start):
            raise LabtoolError(refusal)
    return text_tables(path, profile)


def _has_load(candidate: Candidate) -> bool:
    """Whether it has a force column, other than the peak forces of a table of results."""
    return any(
        units.kind_of(unit or "") is Kind.FORCE
        and Meaning.EXTREME not in meanings(split_header(name)[0])
        for name, unit in candidate.headers
    )


def _weight(candidate: Candidate) -> float:
    timed = any(Meaning.TIME in meanings(split_header(name)[0]) for name, _ in candidate.headers)
    return candidate.rows * candidate.likeness * (4 if _has_load(candidate) else 1) * (1 + timed)


def _listed(tables: Sequence[Candidate], shown: Sequence[Candidate]) -> str:
    texts = [f"{tables.index(t) + 1} ({t.name!r}, {t.rows} rows)" for t in shown[:12]]
    return ", ".join(texts) + (" and more" if len(shown) > 12 else "")


def _choose(found: list[Candidate], wanted: str | None) -> tuple[Candidate, list[Notice]]:
    best = max(found, key=_weight)
    # Stray lines and lists of settings get no number, so that the tables count as people see them.
    tables = [t for t in found if t is best or (t.rows > 1 and t.likeness > _LIST_OF_SETTINGS)]
    if wanted is not None:
        named = [table for table in found if table.name.casefold() == wanted.casefold()]
        named = named or [t for number, t in enumerate(tables, 1) if str(number) == wanted]
        if not named:
            raise LabtoolError(f"has no table {wanted!r}; it has {_listed(tables, tables)}")
        return max(named, key=_weight), []
    rivals = [
        table
        for table in tables
        if table is not best and (_has_load(table) or _weight(table) >= _weight(best) / 2)
    ]
    if not rivals:
        return best, []
    message = (
        f"The file holds several tables. Table {_listed(tables, [best])} is read, and not "
        f"{_listed(tables, rivals)}. Choose one with --table."
    )
    return best, [Legacy("several-tables", message)]
