"""A test as an entry in the list of past tests. These read the disk, so a worker calls them."""

import contextlib
import datetime
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from labtool.errors import LabtoolError
from labtool.evaluation.report import Report
from labtool.gui.render import window_text
from labtool.gui.series.stored import PastTest
from labtool.present.blocks import clipped
from labtool.present.digest import Digest, digest_of
from labtool.present.language import ENGLISH, current_locale, using
from labtool.recording.folder import is_recording, open_recording
from labtool.specimen.model import Specimen


def stored_digest(report: Report, shown: Digest) -> Digest:
    """Return a report's digest in English and metric units. `shown` is the one on screen."""
    locale = current_locale()
    if (locale.language, locale.units) == (ENGLISH.language, ENGLISH.units):
        return shown
    with using(ENGLISH):
        return digest_of(report)


def past_test(
    path: Path,
    specimen: Specimen | None = None,
    digest: Digest | None = None,
    listed_in: Sequence[Path] = (),
    added: Sequence[str | None] = (),
) -> PastTest:
    """Describe a test. Without a specimen or a digest, a recording gives what it holds itself.

    `added` is what was written in its review.
    """
    if is_recording(path):
        recording = open_recording(path)
        when, simulated = recording.started, recording.simulated
        specimen, listed_in = specimen or recording.specimen, ()
    else:
        when, simulated = datetime.datetime.fromtimestamp(path.stat().st_mtime), False
    keys = ("project", "group", "operator", "description", "failure_mode", "notes")
    about = (*(getattr(specimen, key, None) for key in keys), *added)
    return PastTest(
        str(path.absolute()),
        clipped(specimen.id if specimen else path.stem),
        f"{when:%Y-%m-%d %H:%M}",
        digest.result if digest else "",
        window_text(digest.headline.title) if digest else "",
        clipped(", ".join(dict.fromkeys(filter(None, about))), 400),
        digest.simulated if digest else simulated,
        tuple(map(str, listed_in)),
    )


def recordings_among(folders: Iterable[Path]) -> Iterator[PastTest]:
    """Yield those of `folders` that are recordings, without evaluating them."""
    for path in folders:
        with contextlib.suppress(LabtoolError, OSError):
            if is_recording(path):
                yield past_test(path)
