"""The lab file: the language, the units, and the style of the lab's sheets."""

import os
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import AfterValidator, Field

from labtool.config.model import SettingsTable, meant, one_of
from labtool.config.toml_file import read_toml
from labtool.config.values import Text
from labtool.errors import LabtoolError
from labtool.files import note_input
from labtool.phrases import N_, phrase

LAB_VARIABLE = "LABTOOL_LAB"
_MOST_LINES = 8


def _few_lines(text: str) -> str:
    if len(text.strip().splitlines()) > _MOST_LINES:
        raise ValueError(
            phrase("has over {most} lines, which leaves no room on page one", most=_MOST_LINES)
        )
    return text.strip()


Lines = Annotated[str, AfterValidator(_few_lines)]


class ReportDetails(SettingsTable):
    """The `[report]` table: what an accredited lab states on a test report, beside the results."""

    number: Annotated[Text, Field(max_length=40)] | None = None
    customer: Text | None = None
    place: Text | None = None  # of the test, if not the lab's address
    received: Text | None = None
    issued: Text | None = None
    sampling: Text | None = None
    condition: Text | None = None  # of the specimen when it was received
    method: Text | None = None
    deviations: Text | None = None  # from the method
    from_others: Text | None = None  # the results and data that others provided
    authorised_by: Text | None = None

    def under(self, own: "ReportDetails | None") -> "ReportDetails":
        """Return these details, with those that `own` states in their place."""
        return self.model_copy(update=own.model_dump(exclude_none=True)) if own else self


class Wording(SettingsTable):
    """The keys of a lab file that every command follows."""

    language: Annotated[str, Field(max_length=20)] | None = None
    units: Annotated[str, one_of(("metric", "us"), N_("units"))] = "metric"
    languages: Path | None = None  # the folder of the lab's own translations


class Lab(Wording):
    """A lab file: the language, units, letterhead, paper and signatures of its sheets."""

    name: Lines = Field("", max_length=200)
    address: Lines = Field("", max_length=400)
    logo: Path | None = None
    paper: Annotated[str, one_of(("A4", "Letter"), N_("paper"))] = "A4"
    signatures: tuple[str, ...] = Field((N_("Tested by"), N_("Checked by")), max_length=4)
    template: Path | None = None
    fonts: Path | None = None
    report: ReportDetails = ReportDetails()

    def on_paper(self, paper: str | None) -> "Lab":
        """Return this style on another paper size, if one is named."""
        if paper is None:
            return self
        return self.model_copy(
            update={"paper": Lab.from_mapping({"paper": paper}, "--paper").paper}
        )


Table = TypeVar("Table", bound=Wording)


def _with_files_found(table: Table, path: Path) -> Table:
    located = {}
    for key, written in table:
        if not isinstance(written, Path):
            continue
        located[key] = found = note_input(path.parent / str(written).replace("\\", "/"))
        is_folder = key in ("fonts", "languages")
        if is_folder and not found.is_dir():
            raise LabtoolError(phrase("there is no folder {path}", path=found)).at(f"{path}: {key}")
        if not is_folder and not found.is_file():
            raise LabtoolError(phrase("there is no file {path}", path=found)).at(f"{path}: {key}")
    return table.model_copy(update=located)


def load_lab(path: Path | None = None) -> Lab:
    """Read the style in `path`, else in the file that LABTOOL_LAB names, else the plain one."""
    if path is None:
        if not os.environ.get(LAB_VARIABLE):
            return Lab()
        path = Path(os.environ[LAB_VARIABLE])
    return _with_files_found(Lab.from_mapping(read_toml(path), str(path)), path)


def load_wording(path: Path | None = None) -> Wording:
    """Like `load_lab`, for the language and the units alone.

    A lost logo, or a file in LABTOOL_LAB that cannot be read, stops only the commands that write
    a sheet. It must not keep a test from being recorded or stopped.
    """
    file = path or Path(os.environ[LAB_VARIABLE])
    try:
        keys = {k: v for k, v in read_toml(file).items() if meant(k, Wording.model_fields)}
    except LabtoolError:
        if path:
            raise
        return Wording()
    return _with_files_found(Wording.from_mapping(keys, str(file)), file)
