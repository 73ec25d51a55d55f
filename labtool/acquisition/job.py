"""What an acquisition process is asked to do."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from labtool.config.rig import Rig
from labtool.frozen import frozen
from labtool.specimen.model import Specimen


@frozen
class Job:
    """The rig, the specimen and the folder of one recording, and how its test starts and ends."""

    rig: Rig
    specimen: Specimen | None
    folder: Path
    programme: Mapping[str, Any] | None = None
    record: bool = False  # the test begins with the first reading
    zero: bool = False  # as soon as all instruments are open
    duration: float | None = None  # from when the test has begun and all instruments are open
    resume: bool = False  # the folder is a recording already, and gets another part

    def to_json(self) -> dict[str, Any]:
        """Return the job in the form that is sent to the process."""
        return {
            **vars(self),
            "rig": self.rig.to_mapping(),
            "specimen": self.specimen and self.specimen.to_mapping(),
            "folder": str(self.folder),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        """Read what `to_json` gave."""
        rig = Rig.from_mapping(data.pop("rig"), "the rig")
        written = data.pop("specimen")
        specimen = Specimen.from_mapping(written, "the specimen") if written else None
        return cls(rig, specimen, Path(data.pop("folder")), **data)
