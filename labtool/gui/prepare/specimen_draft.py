"""A specimen file while it is being edited."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from labtool.config.model import meant
from labtool.config.refusals import Place
from labtool.errors import LabtoolError
from labtool.files import safe_name
from labtool.gui.forms.draft import Draft, DraftWords
from labtool.gui.forms.fields import Field, Sort
from labtool.gui.forms.wording import FAILURE_MODES
from labtool.kinds import BUCKLING, KINDS, SETUP_TABLES
from labtool.present.words import N_
from labtool.specimen.material import MaterialTable
from labtool.specimen.model import Specimen, specimen_from
from labtool.specimen.section import SHAPES, Dimensions, SectionTable, Shape, lay_up
from labtool.theory.classes import CLASSES
from labtool.theory.materials import Material
from labtool.theory.section import CrossSection

# Measured on one specimen or written about it, so wrong for the next.
_OF_ONE_SPECIMEN = (
    "bow", "bow_offsets", "mass", "dry_mass", "moisture", "density", "date", "failure_mode",
    "notes", "photos", "temperature", "humidity", "own",
)  # fmt: skip
_MATERIALS = ("material", "web_material")
_OF_BUCKLING = ("ends", "bow", "bow_offsets", "braced")


class SpecimenDraft(Draft[Specimen]):
    """A specimen's keys. Only those that apply to its shape and kind of test have fields."""

    name = "specimen"
    words = DraftWords(
        N_("Specimen"),
        N_("The specimen has changes that are not saved."),
        N_("{path}: this is not a specimen file"),
        N_("Open a specimen"),
        N_("Save the specimen"),
    )
    model = Specimen
    unshown = ("from_results", "own")
    explains_fields = False

    def __init__(self) -> None:
        # What a change of shape or test has taken out, until it is changed back.
        self._set_aside: dict[Place, Any] = {}
        super().__init__()

    def file_keys(self) -> list[Place]:
        return [("photos",), ("material", "results"), ("web_material", "results")]

    def build(self, origin: Path) -> Specimen:
        # In a file the id may be left to the file's name, but a draft may have no file.
        return specimen_from(self.data if self.get(("id",)) else {**self.data, "id": ""}, origin)

    def blank(self) -> dict[str, Any]:
        return {"id": "A-01", "ends": "pinned-pinned", "section": {"shape": "rectangle"}}

    def show(self, value: Specimen) -> None:
        """Drop the result files, which may be out of reach; what they gave is in the value."""
        data = value.to_mapping()
        for key in _MATERIALS:
            data.get(key, {}).pop("results", None)
        self.take(data, None)

    def take(self, data: dict[str, Any], path: Path | None) -> None:
        self._set_aside = {}
        if path is not None and meant("id", data) is None:
            data = {"id": path.stem, **data}
        self.data = data
        if isinstance(written := self.get(("section", "layers")), str):
            with contextlib.suppress(LabtoolError):  # the form shows the fault at its field
                self._put(("section", "layers"), lay_up(written))
        super().take(data, path)

    def file_name(self) -> str:
        return f"{safe_name(str(self.get(('id',)) or self.name))}.toml"

    def advance(self) -> None:
        """Become the next specimen of the same kind, which has no file yet."""
        data = self.data
        self._put(("id",), next_id(str(self.get(("id",)) or self.name)))
        for place in (*((key,) for key in _OF_ONE_SPECIMEN), ("uncertainty", "bow")):
            self._put(place, None)
        self.take(data, None)

    @property
    def test(self) -> str:
        return meant(self.get(("test",)), KINDS) or BUCKLING.name

    @property
    def shape(self) -> Shape | None:
        return SHAPES.get(meant(self.get(("section", "shape")), SHAPES) or "")

    def section(self) -> CrossSection | None:
        """Return the section for a drawing, which needs neither a length nor a material."""
        try:
            table = SectionTable.from_mapping(self.table(("section",)), self.name)
        except LabtoolError:
            return None
        web = Material(1.0, 1.0, None, "web") if self.table(("web_material",)) else None
        return table.build(Material(1.0, 1.0, None, "main"), web)

    def _applies(self, place: Place) -> bool:
        key, shape = place[-1], self.shape
        if place == ("web_material",):
            return shape is None or shape.has_web
        if len(place) == 1 and key in _OF_BUCKLING:
            return KINDS[self.test].is_column
        if len(place) == 1:
            return key not in SETUP_TABLES or key == KINDS[self.test].table
        if shape is None or key == "shape" or place[:2] == ("section", "layers") != place:
            return True
        if key == "turned":
            return "width" in shape.keys
        sized = place[0] == "section" or key in Dimensions.model_fields
        return not sized or key in shape.keys + shape.optional_keys

    def follow(self, place: Place) -> None:
        if place not in (("section", "shape"), ("test",)):
            return
        places: list[Place] = [(key,) for key in ("web_material", *SETUP_TABLES, *_OF_BUCKLING)]
        places += [("section", key) for key in SectionTable.model_fields]
        places += [("uncertainty", key) for key in Dimensions.model_fields]
        for each in places:
            if not self._applies(each) and self.get(each) is not None:
                self._set_aside[each] = self.get(each)
                self._put(each, None)
            elif self._applies(each) and each in self._set_aside:
                self._put(each, self._set_aside.pop(each))

    def _inherited(self, material: Place) -> dict[str, float]:
        """What a property is if its field is left empty."""
        name = meant(self.get((*material, "class")), CLASSES)
        table = getattr(self.value, str(material[0]), None)
        sources = (table and table.from_results, CLASSES.get(name or ""))
        values = {
            key: next(filter(None, (getattr(source, key, None) for source in sources)), None)
            for key in ("E", "G", "f_c")
        }
        return {key: value for key, value in values.items() if value}

    def fields(self, place: Place, model: type[Any]) -> dict[str, Field]:
        fields = super().fields(place, model)
        if place == ("section",):
            order = ["shape", *(self.shape.keys if self.shape else ()), *fields]
            fields = {key: fields[key] for key in order}
            fields["layers"] = replace(fields["layers"], required=True)  # and so unfolded
        if model is MaterialTable:
            fields |= {
                key: replace(fields[key], default=f"{value:g} MPa")
                for key, value in self._inherited(place).items()
            }
        return {
            key: _refined(field)
            for key, field in fields.items()
            if self._applies((*place, key)) or self.get((*place, key)) is not None
        }


def _refined(field: Field) -> Field:
    """Give a text field the input that suits what people write there."""
    if field.key == "failure_mode":
        return field.suggesting_phrases(FAILURE_MODES)
    sorts = {"notes": Sort.NOTES, "photos": Sort.FILES, "results": Sort.FILES}
    return replace(field, sort=sorts[field.key]) if field.key in sorts else field


def next_id(previous: str) -> str:
    """Raise the last number in an id by one, keeping its width: A-09 is followed by A-10."""
    match = re.search(r"(\d{1,18})(\D*)$", previous)
    if match is None:
        return f"{previous}-2"
    number = str(int(match[1]) + 1).zfill(len(match[1]))
    return previous[: match.start()] + number + match[2]
