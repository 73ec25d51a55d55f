"""A load programme while it is being edited."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from labtool.config.programme import Programme, programme_from
from labtool.config.refusals import Place
from labtool.files import safe_name
from labtool.gui.forms.draft import Draft
from labtool.gui.forms.fields import Field

# Not in the forms' common wording, since instruments have some of these keys too.
_HELP = {
    "reference": "What percentages are of; without it, the predicted capacity",
    "tolerance": "How near a target counts as on it",
    "to": "Such as 12 kN, 40 % or failure",
    "over": "In place of a rate",
    "increments": "Equal parts of the step, each with its own time and hold",
}


class ProgrammeDraft(Draft[Programme]):
    name = "programme"
    model = Programme

    def build(self, origin: Path) -> Programme:
        return programme_from(self.data, origin)

    def blank(self) -> dict[str, Any]:
        return {"steps": [{}]}

    def file_name(self) -> str:
        return f"{safe_name(str(self.get(('name',)) or self.name))}.toml"

    def fields(self, place: Place, model: type[Any]) -> dict[str, Field]:
        fields = super().fields(place, model).items()
        return {key: replace(field, help=_HELP.get(key, field.help)) for key, field in fields}
