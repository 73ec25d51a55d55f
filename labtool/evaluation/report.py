"""What the results of all kinds of test share, and a result together with its inputs."""

from typing import TYPE_CHECKING

from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.curves import LeftOut
from labtool.frozen import frozen
from labtool.kinds import BUCKLING, KindOfTest
from labtool.measurements import Measurements
from labtool.notices import Notice

if TYPE_CHECKING:
    from labtool.importing.profile import ImportProfile
    from labtool.specimen.model import Specimen


@frozen(eq=False, kw_only=True)
class Result:
    """The base of each kind's result. A part that the data cannot give is None, with a warning."""

    peak_load: float | None = None
    warnings: tuple[Notice, ...] = ()
    preparation: tuple[Notice, ...] = ()  # what was done to the readings; none of it is a fault
    window: tuple[float, float] | None = None  # the lowest and highest load that was fitted
    left_out: tuple[LeftOut, ...] = ()
    channels: tuple[str, ...] = ()  # the names of the load and the sensors that the result uses
    cycles: int = 0
    cycle: int | None = None  # the one that was evaluated, from 1


@frozen(eq=False)
class Report:
    """A result with everything that went into it."""

    measurements: Measurements
    specimen: "Specimen | None"
    result: Result
    choices: Choices = AUTOMATIC
    profile: "ImportProfile | None" = None
    assumed_kind: KindOfTest = BUCKLING  # where no specimen names one

    @property
    def kind(self) -> KindOfTest:
        return self.specimen.kind if self.specimen else self.assumed_kind
