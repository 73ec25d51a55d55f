"""What the window keeps between starts: which series is open, and the past tests. No Qt.

Both files lie in the state folder and are replaced whole, so a crash leaves the old or the new one.
Neither holds anything that an evaluation depends on, but for the tests left out of a series.
"""

import contextlib
import json
from collections.abc import Iterable
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from labtool.errors import reading
from labtool.files import new_file, state_folder, unused_path
from labtool.frozen import frozen

FORMAT = 1
SERIES_FILE, PAST_FILE = "series.json", "past-tests.json"


@frozen
class SeriesPlace:
    """Where a series lies, and what the user has said of its tests, by the names of their files."""

    source: Path  # a list of specimens, or a folder
    folder: Path  # that holds its tests
    base: Path | None = None  # a specimen file that fills in what the list leaves out
    left_out: tuple[str, ...] = ()
    seen: tuple[str, ...] = ()  # their warnings have been looked at

    @property
    def name(self) -> str:
        return self.source.name if self.source == self.folder else self.source.stem

    @property
    def lists(self) -> tuple[Path, ...]:
        """The files that describe the specimens of a list."""
        return () if self.source == self.folder else (self.source, *filter(None, [self.base]))


@frozen
class PastTest:
    """A test as it was last seen, in English and metric units whatever was shown."""

    path: str
    id: str
    when: str  # as in 2025-03-14 09:26
    result: str = ""
    verdict: str = ""
    about: str = ""  # its project, group, operator and notes
    simulated: bool = False
    listed_in: tuple[str, ...] = ()  # the list that has its specimen


def _read(name: str) -> dict[str, Any] | None:
    """Return a file's content, which is empty if there is no file, or None if it is unusable."""
    try:
        document = json.loads((state_folder() / name).read_bytes())
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, RecursionError):
        return None
    return document if isinstance(document, dict) and document.get("format") == FORMAT else None


def _write(name: str, **content: object) -> None:
    path = state_folder() / name
    if _read(name) is None:
        # It may be a later release's, so it is kept.
        with reading(path), new_file(unused_path(path.with_suffix(".unread.json"))) as scratch:
            scratch.write_bytes(path.read_bytes())
    with new_file(path, overwrite=True) as scratch:
        text = json.dumps({"format": FORMAT, **content}, indent=1, default=str)
        scratch.write_text(text, encoding="utf-8")


def _tables(document: dict[str, Any] | None, key: str) -> list[dict[str, Any]]:
    tables = (document or {}).get(key)
    return [each for each in tables if isinstance(each, dict)] if isinstance(tables, list) else []


def load_places() -> tuple[SeriesPlace | None, list[SeriesPlace]]:
    """Return the series that is open, and all that have been opened, the latest first."""
    document, places = _read(SERIES_FILE), []
    for each in _tables(document, "series"):
        with contextlib.suppress(KeyError, TypeError):
            base = Path(each["base"]) if each.get("base") else None
            names = (tuple(map(str, each.get(key, ()))) for key in ("left_out", "seen"))
            places.append(SeriesPlace(Path(each["source"]), Path(each["folder"]), base, *names))
    return places[0] if places and document and document.get("is_open") else None, places


def save_place(place: SeriesPlace | None) -> None:
    """Make `place` the open series, or with None close it."""
    others = [each for each in load_places()[1] if not place or each.source != place.source]
    places = [place, *others] if place else others
    _write(SERIES_FILE, is_open=place is not None, series=[asdict(each) for each in places])


def load_past() -> dict[str, PastTest]:
    """Return the past tests by their paths."""
    texts = [field.name for field in fields(PastTest) if field.type is str]
    past = {}
    for each in _tables(_read(PAST_FILE), "tests"):
        with contextlib.suppress(KeyError, TypeError):
            past[each["path"]] = PastTest(
                **{key: str(each[key]) for key in texts},
                simulated=bool(each.get("simulated")),
                listed_in=tuple(map(str, each.get("listed_in", ()))),
            )
    return past


def save_past(changed: Iterable[PastTest], dropped: Iterable[str] = ()) -> dict[str, PastTest]:
    """Change the list as it is on disk, where another window may have added to it. Return it."""
    before = load_past()
    past = before | {test.path: test for test in changed}
    for path in dropped:
        past.pop(path, None)
    if past != before:
        _write(PAST_FILE, tests=[vars(test) for test in past.values()])
    return past
