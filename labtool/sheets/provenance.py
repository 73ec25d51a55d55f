"""Where a sheet's numbers come from: equipment, programme, events, raw files and signatures."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from labtool.config.programme import Programme, Step
from labtool.config.rig import ChannelSetup, Rig
from labtool.config.sensors import Sensor
from labtool.measurements import Measurements
from labtool.recording.events import Event
from labtool.recording.folder import Recording
from labtool.sheets.document import (
    Block,
    Code,
    Facts,
    Paragraph,
    Section,
    Signatures,
    Strong,
    Table,
    Text,
    clipped,
    stated,
)
from labtool.sheets.rounding import MISSING, Unit, force_unit
from labtool.sheets.specimen_section import NOT_STATED
from labtool.specimen.model import Specimen
from labtool.version import __version__

MOST_EVENTS = 40
# Said elsewhere on the sheet, or part of the data.
_ROUTINE = ("connected", "stream-joined", "reading", "finished")
_SECOND = Unit("s")


def source_name(measurements: Measurements) -> str:
    """Without its folder, so that a sheet does not depend on where the file is kept."""
    path = Path(measurements.source)
    return path.resolve().name if path.name in ("", "..") else path.name


def identification_section(
    measurements: Measurements, specimen: Specimen | None, recording: Recording | None
) -> Section:
    date = specimen.date if specimen else None
    if recording:
        date = f"{recording.started:%Y-%m-%d %H:%M} UTC{recording.started.isoformat()[-6:]}"
    rows = stated([
        ("Project", clipped(specimen.project if specimen else None)),
        ("Group", clipped(specimen.group if specimen else None)),
        ("Operator", clipped(specimen.operator if specimen else None) or NOT_STATED),
        ("Tested", clipped(date) or NOT_STATED),
        ("Recording" if recording else "Data file", clipped(source_name(measurements))),
        ("Rig", clipped(recording.rig.name if recording else None)),
    ])  # fmt: skip
    return Section("identification", "", [Facts(rows, columns=2)])


def sensor_text(sensor: Sensor) -> str:
    kind = (
        None if sensor.type == "scaled" else sensor.type.replace("-", " ").replace("lvdt", "LVDT")
    )
    serial = sensor.serial and f"no.\xa0{sensor.serial}"
    return ", ".join(filter(None, (kind, sensor.model, serial))) or MISSING


def _constants(sensor: Sensor) -> str:
    """The calibration, key by key as the rig file has it."""
    elsewhere = {"type", "model", "serial", "calibrated", "calibration_due"}
    parts = []
    for key, value in sensor.to_mapping().items():
        if key == "points":
            parts.append(f"{len(value)} points")
        elif key not in elsewhere:
            parts.append("\xa0".join((*key.split("_"), _as_usual(key, value))))
    return ", ".join(parts)


def _as_usual(key: str, value: object) -> str:
    """In the unit of a data sheet rather than the internal one."""
    number, _, unit = str(value).partition(" ")
    if key == "capacity":
        return force_unit(float(number)).given(float(number))
    if key in ("rated_output", "shunt_reading"):
        return Unit("mV/V", 1e-3).given(float(number))
    return f"{number}\xa0{unit}".strip()


def read_by(channel: ChannelSetup) -> str:
    return "by eye" if channel.manual else f"{channel.instrument}, input\xa0{channel.input}"


def _channel_row(name: str, channel: ChannelSetup, recording: Recording) -> list[Text]:
    sensor = channel.sensor
    due: Text = str(sensor.calibration_due or MISSING)
    if sensor.calibration_due and sensor.calibration_due < recording.started.date():
        due = Strong(f"{due}\noverdue")
    about = "; ".join(
        part for part in (sensor_text(sensor), _constants(sensor)) if part not in ("", MISSING)
    )
    calibrated = str(sensor.calibrated or NOT_STATED)
    return [name, str(channel.role or MISSING), read_by(channel), about or MISSING, calibrated, due]


def _instrument_table(rig: Rig, identities: Mapping[str, str]) -> list[Block]:
    rows = [
        [name, rig.instruments[name].driver, identities.get(name, "never answered")]
        for name in rig.used_instruments
    ]
    return [Table(("Instrument", "Driver", "Identity"), rows, "llL")] if rows else []


def equipment_section(measurements: Measurements, recording: Recording | None) -> Section:
    if recording:
        rig = recording.rig
        header = ("Channel", "Role", "Read by", "Sensor", "Calibrated", "Due")
        rows = [_channel_row(name, channel, recording) for name, channel in rig.channels.items()]
        tables = [*_instrument_table(rig, recording.instruments), Table(header, rows, "lllLll")]
        return Section("equipment", "Instruments and sensors", tables)
    columns = [
        [str(number), channel.name, str(channel.role), channel.unit or MISSING]
        for number, channel in enumerate(measurements.channels, 1)
        if channel.role
    ]
    note = "The file is not a labtool recording, so instruments and calibrations are not known."
    blocks: list[Block] = [Table(("Column", "Name", "Used as", "Unit"), columns, "lLLL")]
    return Section("equipment", "Columns used", [*blocks, Paragraph(note, small=True)])


def _step_row(number: int, step: Step) -> list[Text]:
    speed = MISSING
    if step.rate:
        unit = force_unit(step.rate)
        speed = f"{unit.given(step.rate)}/s"
    elif step.over:
        speed = f"in {_SECOND.given(step.over)}"
    hold = _SECOND.given(step.hold) if step.hold else MISSING
    return [str(number), step.to, str(step.increments), speed, hold]


def programme_blocks(recording: Recording | None) -> list[Block]:
    if recording is None:
        return []
    if recording.programme is None:
        return [Paragraph("The load was applied freely, with no programme.")]
    programme = Programme.from_mapping(recording.programme, f"{recording.folder}: programme")
    reference = "the predicted capacity"
    if programme.reference:
        reference = force_unit(programme.reference).given(programme.reference)
    shares = f" Percentages are of {reference}." * any("%" in step.to for step in programme.steps)
    rows = [_step_row(number, step) for number, step in enumerate(programme.steps, 1)]
    return [
        Paragraph(f"Programme: {programme.name}.{shares}"),
        Table(("Step", "To", "Increments", "Speed", "Hold"), rows, "lLrRR"),
    ]


def _chosen_events(events: Sequence[Event]) -> list[Event]:
    """All notes, then the first of each kind, so that a repeated alarm hides no other event."""
    counts: defaultdict[str, Iterator[int]] = defaultdict(itertools.count)
    by_weight = sorted(
        events, key=lambda event: (event.code != "note", next(counts[event.code]), not event.alarm)
    )
    notes = sum(event.code == "note" for event in events)
    return sorted(by_weight[: notes + MOST_EVENTS], key=lambda event: event.time)


def events_section(recording: Recording | None) -> Section:
    if recording is None:
        return Section("events", "Events", [])
    events = [event for event in recording.events if event.code not in _ROUTINE]
    rows: list[list[Text]] = [
        [
            f"{event.time - (recording.began or 0):z.1f}".replace("-", "−"),
            Strong(f"alarm: {event.code}") if event.alarm else event.code,
            event.message,
        ]
        for event in _chosen_events(events)
    ]
    blocks: list[Block] = [Table(("Time [s]", "Event", "Message"), rows, "rlL")] if rows else []
    if len(rows) < len(events):
        blocks.append(Paragraph(f"{len(events) - len(rows)} more are in events.jsonl.", small=True))
    return Section("events", "Events", blocks)


def _software(recording: Recording | None) -> Iterator[str]:
    if recording:
        yield f"Recorded with labtool {recording.software_version}."
    yield f"Evaluated with labtool {__version__}."


def records_section(checksums: Mapping[str, str], recording: Recording | None) -> Section:
    rows: list[list[Text]] = [[name, Code(digest)] for name, digest in checksums.items()]
    blocks: list[Block] = [Table(("File", "SHA-256"), rows, "Ll")] if rows else []
    blocks.append(Paragraph(" ".join(_software(recording)), small=True))
    return Section("records", "Raw data and software", blocks)


def signatures_section() -> Section:
    return Section("signatures", "", [Signatures()])
