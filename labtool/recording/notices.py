"""What anyone who uses a recording's numbers must be told about it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from labtool.notices import Legacy, Notice
from labtool.recording.events import Event
from labtool.recording.table import CalibratedTable

# Events that bear on the numbers. Limits, fracture and notes are the test's ordinary course.
_TROUBLE = (
    "instrument-lost",
    "dropped-bytes",
    "overflow",
    "overload",
    "restart",
    "zero-shift",
    "zero-failed",
    "zero-doubtful",
    "instrument-error",
    "sensor-range",
    "rows-dropped",
    "calibration-overdue",
    "fault",
)
_MOST_CLOCK_ERROR = 0.02
_MOST_QUOTED = 3


def event_notices(events: Sequence[Event], began: float | None) -> Iterator[Notice]:
    zeros = [event for event in events if event.code == "zero" and event.data["since_s"] is None]
    # Trouble while the rig was being set up is over once it has been zeroed and the test begun.
    settled = min(began, zeros[-1].time if zeros else began) if began else 0.0
    by_code: dict[str, list[str]] = defaultdict(list)
    for event in events:
        message = f"at {event.time - (began or 0.0):.1f} s, {event.message}"
        if event.code == "calibration-overdue":
            by_code[event.code].append(event.message)
        elif event.code in _TROUBLE and event.time >= settled:
            by_code[event.code].append(message)
        elif event.code == "zero" and event.data["since_s"] is not None:
            by_code["zeroed-during-test"].append(f"{message} again; later values count from there")
    for code, messages in by_code.items():
        more = len(messages) - _MOST_QUOTED
        text = "; ".join(messages[:_MOST_QUOTED]) + (f"; and {more} more" if more > 0 else "")
        yield Legacy(code, text)


def file_notices(table: CalibratedTable, checksums: Mapping[str, str]) -> Iterator[Notice]:
    """`checksums` are those stored when the recording was finished, by instrument."""
    for name, file in table.files.items():
        if name in checksums and checksums[name] != file.sha256():
            message = f"{file.path.name} has been changed or cut since it was recorded"
            yield Legacy("raw-changed", message)
        if file.damaged_lines:
            message = f"{file.damaged_lines} damaged lines of {file.path.name} were left out"
            yield Legacy("damaged-rows", message)
        lines = table.surveys[name].clocks.values()
        rates = [line.rate for line in lines if abs(line.rate - 1) * line.span > 1]
        worst = max(rates, key=lambda rate: abs(rate - 1), default=1.0)
        if abs(worst - 1) > _MOST_CLOCK_ERROR:
            yield Legacy(
                "clock-rate",
                f"a second on the clock of {name} took {worst:.3g} s; times follow the computer's "
                "clock. Check the rate and the time unit in the rig file",
            )
