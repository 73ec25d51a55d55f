"""An evaluation together with everything that went into it."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.measurements import Measurements
from labtool.notices import Notice

if TYPE_CHECKING:
    from labtool.importing.profile import ImportProfile
    from labtool.specimen.model import Specimen


@dataclass(frozen=True, eq=False)
class BaseReport(ABC):
    """What the reports of buckling tests and of companion tests share."""

    measurements: Measurements
    specimen: "Specimen | None"
    _: KW_ONLY
    choices: Choices = AUTOMATIC
    profile: "ImportProfile | None" = None

    @property
    @abstractmethod
    def headline(self) -> str: ...

    @property
    @abstractmethod
    def warnings(self) -> tuple[Notice, ...]: ...

    def to_json(self) -> dict[str, Any]:
        """What `labtool evaluate --json` prints for one file. Each kind adds its results."""
        return {
            "file": self.measurements.source,
            "specimen_id": self.specimen and self.specimen.id,
            "simulated": self.measurements.simulated,
            "choices": self.choices.to_json(),
        }


@dataclass(frozen=True, eq=False)
class Report(BaseReport):
    evaluation: Evaluation

    @property
    def headline(self) -> str:
        return self.evaluation.verdict.headline

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.evaluation.warnings

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | self.evaluation.to_json()
