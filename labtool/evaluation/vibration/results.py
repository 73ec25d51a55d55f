"""What a vibration test found."""

from labtool.estimate import Estimate
from labtool.evaluation.companion.results import CompanionResult
from labtool.frozen import frozen
from labtool.measurements import Array, Role


@frozen
class Mode:
    """One natural vibration of the specimen."""

    frequency: Estimate
    damping: Estimate  # as a ratio to the critical damping
    shape: tuple[float, ...]  # at each sensor, if there are several
    power: float  # the height of its peak in the spectrum
    taps: int  # in how many it is clear
    reliable: bool
    number: int | None = None  # among the beam's bending modes, if it is one of them
    theory: float | None = None  # that mode's frequency by the specimen's stated material
    fitted: float | None = None  # and by the dynamic stiffness


@frozen
class LoadedFrequency:
    """The first frequency under one axial load."""

    load: float
    frequency: Estimate
    taps: int


@frozen
class FrequencyLine:
    """The line f² = f₀²·(1 − P/P_e^G) through the first frequency at several loads."""

    levels: tuple[LoadedFrequency, ...]
    unloaded: float  # f₀
    theory: float | None  # f₀ by the specimen's stated material


@frozen(eq=False, kw_only=True)
class VibrationResult(CompanionResult):
    """The modes are those at the lowest load. Its traces are thinned, and serve only to plot."""

    modes: tuple[Mode, ...] = ()
    line: FrequencyLine | None = None
    sensors: tuple[str, ...] = ()
    positions: tuple[float, ...] = ()  # of the sensors along the beam, if they are known
    role: Role | None = None
    rate: float | None = None
    tap_times: tuple[float, ...] = ()
    tones: tuple[float, ...] = ()  # steady, and so no modes
    signal: tuple[Array, Array] | None = None  # of the first sensor against time
    spectrum: tuple[Array, Array] | None = None  # power against frequency

    @property
    def dominant(self) -> Mode | None:
        """The mode with the highest peak in the spectrum."""
        return max(self.modes, key=lambda mode: mode.power, default=None)
