"""The specimen form."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QBoxLayout, QWidget

from labtool.gui.forms.editor import Editor
from labtool.gui.forms.form import Fold
from labtool.gui.forms.layout import Abreast, Scrolling, card, stacked
from labtool.gui.prepare.specimen_draft import SpecimenDraft
from labtool.gui.widgets import Banner
from labtool.kinds import SETUP_TABLES
from labtool.present.words import tr
from labtool.specimen.material import MaterialTable
from labtool.specimen.model import Specimen
from labtool.specimen.section import SectionTable

_MAIN = ("id", "test", "length", "ends", "bow", "braced", *SETUP_TABLES)
_PROPERTIES = ("class", "E", "G", "f_c")
_DESCRIPTION = (
    "description", "project", "group", "operator", "date", "species", "conditioning",
    "moisture", "density", "mass", "dry_mass", "temperature", "humidity", "failure_mode", "notes",
    "photos", "report",
)  # fmt: skip
_TABLES = ("section", "material", "web_material")


class SpecimenEditor(Editor[Specimen]):
    """The specimen's keys in two columns, with the rarer ones folded away."""

    draft: SpecimenDraft

    def __init__(self) -> None:
        super().__init__(SpecimenDraft())
        self.notice = Banner()
        self.notice.setParent(self)  # or it would be a window of its own until it is laid out
        self.file_changed.connect(lambda: self.notice.say(""))

    def lay_out(self, body: QBoxLayout) -> None:
        main = self.form((), Specimen, only=_MAIN)
        self._web = self._material(tr("Web material, if it differs"), "web_material")
        description = self.form((), Specimen, only=_DESCRIPTION)
        rest = self.form((), Specimen, elsewhere=(*_MAIN, *_DESCRIPTION, *_TABLES))
        left = stacked(
            card(tr("Specimen"), main),
            card(tr("Section"), self.form(("section",), SectionTable)),
            card("", Fold(tr("End constant, uncertainties and more"), rest)),
        )
        right = stacked(
            self._material(tr("Material"), "material"),
            self._web,
            card("", Fold(tr("Description for the sheet"), description)),
        )
        body.addWidget(self.notice)
        body.addWidget(Scrolling(Abreast(left, right)), 1)

    def heading(self) -> str:
        return str(self.draft.get(("id",)) or super().heading())

    def draw(self) -> None:
        self._web.setHidden("web_material" not in self.draft.fields((), Specimen))
        super().draw()

    def advance(self, *, recorded: bool, is_taken: Callable[[str], object]) -> None:
        """Become the next specimen. Changes that no recording holds are offered to be saved."""
        if recorded:
            self._advance(is_taken)
        else:
            self.after_saving(partial(self._advance, is_taken))

    def _advance(self, is_taken: Callable[[str], object]) -> None:
        def advance() -> None:
            self.draft.advance()
            while is_taken(str(self.draft.get(("id",)))):
                self.draft.advance()

        self.load(advance)
        self.notice.say(
            tr(
                "The sizes and the material are those of the last specimen. "
                "Enter this one's own, and its bow."
            )
        )
        self.focus_first_field()

    def _material(self, title: str, key: str) -> QWidget:
        properties = self.form((key,), MaterialTable, only=_PROPERTIES)
        rest = self.form((key,), MaterialTable, elsewhere=_PROPERTIES)
        return card(title, properties, Fold(tr("More properties"), rest))
