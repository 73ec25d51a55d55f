"""The event log, one JSON object a line, and the warnings that follow from it."""

import itertools
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field, replace
from functools import reduce
from typing import Any, Self

from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.recording.messages import Stored

# Events that bear on the numbers. Limits, fracture and notes are the test's ordinary course.
_TROUBLE = {
    notice.code: notice
    for notice in (
        Notice.check("instrument-lost", events=()),
        Notice.check("gap", events=()),
        Notice.check("resumed", events=()),
        Notice.check("clock-behind", events=()),
        Notice.check("dropped-bytes", events=()),
        Notice.check("overflow", events=()),
        Notice.check("overload", events=()),
        Notice.check("restart", events=()),
        Notice.check("zero-shift", events=()),
        Notice.check("zero-failed", events=()),
        Notice.check("zero-doubtful", events=()),
        Notice.check("zeroed-during-test", events=()),
        Notice.check("instrument-error", events=()),
        Notice.check("sensor-range", events=()),
        Notice.check("rows-dropped", events=()),
        Notice.check("calibration-overdue/logged", events=()),
        Notice.check("fault", events=()),
    )
}
_MOST_QUOTED = 3


@frozen
class Event:
    """Something that happened. docs/reference/recording-format.md lists the codes and data."""

    time: float  # seconds since the recording was created
    code: str
    message: str
    alarm: bool = False
    data: Mapping[str, Any] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        """Return the event as the log holds it."""
        return {
            "time_s": round(self.time, 6),
            "code": self.code,
            "message": self.message,
            "alarm": self.alarm,
            "data": dict(self.data),
        }

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> Self:
        """Read what `to_json` gave."""
        time = float(entry["time_s"])
        if not math.isfinite(time):
            raise ValueError(phrase("an event's time must be finite"))
        code, message = str(entry["code"]), str(entry["message"])
        message = without_key_names(message) if code in _TROUBLE else message
        message = message if code == "note" else Stored(message)
        return cls(time, code, message, bool(entry["alarm"]), dict(entry["data"]))

    def to_line(self) -> bytes:
        """Return the event's line of the log."""
        text = json.dumps(self.to_json(), ensure_ascii=False, allow_nan=False)
        return text.encode("utf-8", errors="replace") + b"\n"


def parse_events(data: bytes) -> tuple[tuple[Event, ...], int]:
    """Return the whole events of a log, and how many of its lines are damaged."""
    events, damaged, damaged_before = [], 0, 0
    for line in data.split(b"\n")[:-1]:
        try:
            events.append(Event.from_json(json.loads(line)))
        except (ValueError, KeyError, TypeError, RecursionError):
            damaged += 1
            continue
        # A line that a power cut left unfinished was never an event.
        damaged -= events[-1].code == "resumed" and damaged > damaged_before
        damaged_before = damaged
    return tuple(events), damaged


def without_key_names(message: str) -> str:
    """Turn a driver's `key_name` into plain words, because sheets print events."""
    return re.sub(r"`([^`]*)`", lambda key: key[1].replace("_", " "), message)


def trouble_notice(code: str, happenings: Sequence[Notice | str]) -> Notice:
    """Return the warning for an event's or an incident's code, quoting its first happenings."""
    quoted, more = [*happenings[:_MOST_QUOTED]], len(happenings) - _MOST_QUOTED
    quoted += [Notice.note("event/more", count=more)] if more > 0 else []
    joined = reduce(lambda a, b: Notice.note("event/joined", first=a, second=b), quoted)
    return replace(_TROUBLE.get(code, _TROUBLE["instrument-error"]), values={"events": joined})


def event_notices(events: Sequence[Event], began: float | None) -> Iterator[Notice]:
    """Yield one warning for each kind of trouble that the log holds."""
    zeros = [event for event in events if event.code == "zero" and event.data["since_s"] is None]
    # Trouble while the rig was being set up is over once it has been zeroed and the test begun.
    settled = min(began, zeros[-1].time if zeros else began) if began else 0.0
    by_code: dict[str, list[Notice | str]] = defaultdict(list)
    for event in events:
        time = round(event.time - (began or 0.0), 1)
        timed = Notice.note("event/timed", time=time, message=event.message)
        if event.code == "calibration-overdue":
            by_code[event.code].append(event.message)
        elif event.code in _TROUBLE and event.time >= settled:
            by_code[event.code].append(timed)
        elif event.code == "zero" and event.data["since_s"] is not None:
            by_code["zeroed-during-test"].append(timed)
    return itertools.starmap(trouble_notice, by_code.items())
