"""Where a result comes from: the test, its equipment and events, and what was done by hand."""

import contextlib
import datetime
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from labtool.config.model import meant
from labtool.config.values import day
from labtool.evaluation.choices import Zero
from labtool.evaluation.report import Report
from labtool.importing.labels import split_header
from labtool.measurements import Channel, Measurements, Role
from labtool.phrases import term
from labtool.present.blocks import (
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
from labtool.present.issuing import climate_facts, day_text
from labtool.present.numbers import MISSING, date, fixed, given, joined
from labtool.present.report import left_out_table
from labtool.present.words import as_typed, in_context, tr, tr_n, worded
from labtool.units import Kind
from labtool.version import __version__

if TYPE_CHECKING:
    from labtool.config.programme import Step
    from labtool.config.rig import ChannelSetup, Rig
    from labtool.config.sensors import Sensor
    from labtool.recording.events import Event
    from labtool.recording.folder import Recording

MOST_EVENTS = 40
# Said elsewhere on the sheet, or part of the data.
_ROUTINE = ("connected", "stream-joined", "reading", "finished")
# The other codes of a log. A sheet shows each as a word of its language.
EVENT_CODES = (
    "record", "started-by-load", "zero", "reading-withdrawn", "set-aside", "resumed", "limit",
    "fracture", "note", "programme-stage", "instrument-lost", "overflow", "dropped-bytes",
    "rows-dropped", "gap", "clock-behind", "overload", "sensor-range", "amplifier-range",
    "instrument-error", "restart", "zero-shift", "zero-failed", "zero-doubtful", "fault",
    "calibration-overdue", "disk-full", "disk-error", "disk-recovered", "folder-moved",
    "folder-restored", "folder-lost", "not-joinable",
)  # fmt: skip
# These are shown in the unit of a data sheet, and not in the internal one.
_SENSOR_KINDS = {
    "capacity": Kind.FORCE, "rated_output": Kind.BRIDGE_OUTPUT, "shunt_reading": Kind.BRIDGE_OUTPUT,
}  # fmt: skip
NOT_CONSTANTS = ("type", "model", "serial", "points", "calibrated", "calibration_due")
# Notes made after the test, or its use in another test, do not make it another specimen.
_DESCRIPTIVE = {
    "test",
    "failure_mode",
    "notes",
    "photos",
    "own",
    "report",
    "temperature",
    "humidity",
}


def source_name(measurements: Measurements) -> str:
    """Return the file's name alone, so that a sheet does not depend on where the file is kept."""
    path = Path(measurements.source)
    return path.resolve().name if path.name in ("", "..") else path.name


def replaces_specimen(report: Report, recording: "Recording | None") -> bool:
    """Tell whether the report's specimen is another than the one that was recorded."""
    if report.specimen is None or recording is None or recording.specimen is None:
        return False
    recorded = recording.specimen.model_dump(exclude=_DESCRIPTIVE)
    return report.specimen.model_dump(exclude=_DESCRIPTIVE) != recorded


def identification_section(report: Report, recording: "Recording | None") -> Section:
    """Say who tested what, when and on which rig."""
    keys = ("project", "group", "operator", "date")
    project, group, operator, when = (clipped(getattr(report.specimen, k, None)) for k in keys)
    if recording:
        when = f"{date(recording.started)} UTC{recording.started.isoformat()[-6:]}"
    source = clipped(source_name(report.measurements))
    rows = stated([
        (tr("Project"), project),
        (tr("Group"), group),
        (tr("Operator"), operator or tr("not stated")),
        (tr("Tested"), day_text(when) or tr("not stated")),
        (tr("Recording") if recording else tr("Data file"), source),
        (tr("Rig"), clipped(recording.rig.name if recording else None)),
        *climate_facts([report.specimen] if report.specimen else []),
    ])  # fmt: skip
    return Section("identification", "", [Facts(rows, columns=2)])


def _manual_choices(report: Report, recording: "Recording | None") -> Iterator[str]:
    choices, profile = report.choices, report.profile
    if replaces_specimen(report, recording):
        yield tr("another specimen file than the recording’s")
    if profile:
        if profile.named_columns():
            yield tr("the roles of the columns")
        for column, unit in profile.unit.items():
            yield tr("column {column!r} in {unit}", column=column, unit=unit)
        for column, scale in profile.scale.items():
            yield tr("column {column!r} times {scale}", column=column, scale=scale)
    if choices.window:
        yield tr("loads fitted from {ends[0]:force.g} to {ends[1]:force.g}", ends=choices.window)
    if choices.cycle:
        yield tr("load cycle {cycle}", cycle=choices.cycle)
    if choices.zero != Zero.AUTO:
        yield (
            tr("zero at the first row")
            if choices.zero == Zero.FIRST_ROW
            else tr("zero as recorded")
        )
    if choices.load_zero is not None:
        yield tr("load reads {load:force.g} when unloaded", load=choices.load_zero)


def treatment_section(report: Report, recording: "Recording | None" = None) -> Section:
    """Say what was chosen by hand, and which rows were left out of the fit."""
    result = report.result
    cycle = tr("{cycle} of {cycles}", cycle=result.cycle, cycles=result.cycles)
    facts = Facts(stated([
        (tr("Rows read"), str(report.measurements.rows)),
        (tr("Load cycle"), cycle if result.cycle and result.cycles > 1 else None),
        (tr("Manual choices"), "; ".join(_manual_choices(report, recording)) or tr("none")),
    ]))  # fmt: skip
    blocks: list[Block] = [facts, left_out_table(result)] if result.left_out else [facts]
    return Section("treatment", tr("Treatment of the readings"), blocks)


def sensor_identity(sensor: "Sensor") -> str:
    """Name a sensor's type, model and serial number."""
    kind = sensor.type != "scaled" and term(sensor.type.replace("-", " ").replace("lvdt", "LVDT"))
    serial = sensor.serial and tr("no.\xa0{serial}", serial=sensor.serial)
    return ", ".join(worded(part) for part in (kind, sensor.model, serial) if part) or MISSING


def _constants(sensor: "Sensor") -> Iterator[str]:
    """Yield the calibration, key by key as the rig file has it."""
    for key, value in sensor.to_mapping().items():
        if key == "points":
            yield tr_n("{count} point", "{count} points", count=len(value))
        elif key not in NOT_CONSTANTS:
            kind = _SENSOR_KINDS.get(key)
            shown = given(float(value.split()[0]), kind) if kind else as_typed(value)
            yield "\xa0".join((*worded(term(key.replace("_", " "))).split(), *shown.split(" ", 1)))


def read_by(channel: "ChannelSetup") -> str:
    """Name the instrument and the input of a channel."""
    if channel.manual:
        return tr("by eye")
    return str(
        tr("{instrument}, input\xa0{input}", instrument=channel.instrument, input=channel.input)
    )


def _calibration(sensor: "Sensor", tested: datetime.date | None) -> list[Text]:
    due: Text = date(sensor.calibration_due) if sensor.calibration_due else MISSING
    if sensor.calibration_due and tested and sensor.calibration_due < tested:
        due = Strong(tr("{date}\noverdue", date=due))
    return [date(sensor.calibrated) if sensor.calibrated else tr("not stated"), due]


def _use(name: str, role: Role | None, report: Report) -> str:
    if role and role is not Role.TIME and name not in report.result.channels:
        return tr("{role}, not used", role=term(role))
    return term(role) if role else tr("not used")


def _channel_row(
    name: str, channel: "ChannelSetup", report: Report, tested: datetime.date
) -> list[Text]:
    parts = (sensor_identity(channel.sensor), joined(_constants(channel.sensor)))
    about = "; ".join(part for part in parts if part not in ("", MISSING)) or MISSING
    use = _use(name, channel.role, report)
    return [name, use, read_by(channel), about, *_calibration(channel.sensor, tested)]


def sensors_table(rig: "Rig") -> Table:
    """List the sensors of a rig with the dates of their calibrations."""
    rows = [
        [
            name,
            term(channel.role),
            sensor_identity(channel.sensor),
            *_calibration(channel.sensor, None),
        ]
        for name, channel in rig.channels.items()
        if channel.role
    ]
    return Table(
        (tr("Channel"), tr("Role"), tr("Sensor"), tr("Calibrated"), tr("Due")), rows, "llLll"
    )


def _sensor_of(column: Channel, measurements: Measurements, rig: "Rig") -> "Sensor | None":
    """Find a column's channel by name, or else by its place among as many of the same role."""
    if column.role is None:
        return None
    channels, columns = rig.with_role(column.role), measurements.with_role(column.role)
    named = [meant(split_header(each.name)[0], channels) for each in columns]
    if not any(named) and len(channels) == len(columns):
        named = list(channels)
    name = named[columns.index(column)]
    return channels[name].sensor if name else None


def _columns_section(report: Report, rig: "Rig | None") -> Section:
    tested, rows = None, []
    with contextlib.suppress(ValueError):  # the date is free text
        tested = day(report.specimen and report.specimen.date)
    for number, column in enumerate(report.measurements.channels, 1):
        row: list[Text] = [
            str(number),
            column.name,
            _use(column.name, column.role, report),
            column.unit or MISSING,
        ]
        if rig and (sensor := _sensor_of(column, report.measurements, rig)):
            row += [sensor_identity(sensor), *_calibration(sensor, tested)]
        elif rig:
            row += [MISSING if column.role is Role.TIME else tr("not known"), MISSING, MISSING]
        rows += [row] if column.role else []
    header = (tr("Column"), tr("Name"), tr("Used as"), tr("Unit"))
    if rig is None:
        note = tr("The file is not a labtool recording, so sensors and calibrations are not known.")
        return Section(
            "equipment",
            tr("Columns used"),
            [Table(header, rows, "lLLL"), Paragraph(note, small=True)],
        )
    note = tr(
        "The sensors are those of the lab’s rig file. The readings are taken as the file has them."
    )
    table = Table((*header, tr("Sensor"), tr("Calibrated"), tr("Due")), rows, "llllLll")
    return Section("equipment", tr("Columns and sensors"), [table, Paragraph(note, small=True)])


def equipment_section(
    report: Report, recording: "Recording | None", rig: "Rig | None" = None
) -> Section:
    """List a recording's instruments and sensors, or another file's columns with those of `rig`."""
    if recording is None:
        return _columns_section(report, rig)
    rig, tested = recording.rig, recording.started.date()
    instruments = [
        [name, rig.instruments[name].driver, recording.instruments.get(name, tr("never answered"))]
        for name in rig.used_instruments
    ]
    header = (tr("Channel"), tr("Role"), tr("Read by"), tr("Sensor"), tr("Calibrated"), tr("Due"))
    rows = [_channel_row(name, channel, report, tested) for name, channel in rig.channels.items()]
    tables = [
        Table((tr("Instrument"), tr("Driver"), tr("Identity")), instruments, "llL"),
        Table(header, rows, "lllLll"),
    ]
    return Section("equipment", tr("Instruments and sensors"), [t for t in tables if t.rows])


def _step_row(number: int, step: "Step") -> list[Text]:
    speed = tr("in {time:time.g}", time=step.over) if step.over else MISSING
    speed = given(step.rate, Kind.LOAD_RATE) if step.rate else speed
    hold = given(step.hold, Kind.TIME) if step.hold else MISSING
    return [
        str(number),
        tr("failure") if step.to == "failure" else as_typed(step.to),
        str(step.increments),
        speed,
        hold,
    ]


def programme_blocks(recording: "Recording | None") -> list[Block]:
    """Say how the load of a recorded test was meant to be applied."""
    from labtool.config.programme import Programme

    if recording is None:
        return []
    if recording.programme is None:
        return [Paragraph(tr("The load was applied freely, with no programme."))]
    programme = Programme.from_mapping(recording.programme, f"{recording.folder}: programme")
    text: list[Text] = [tr("Programme:"), f" {programme.name}. "]
    if any("%" in step.to for step in programme.steps):
        load = given(programme.reference, Kind.FORCE) if programme.reference else None
        text.append(tr("Percentages are of {load}.", load=load or tr("the predicted capacity")))
    header = (tr("Step"), tr("To"), tr("Increments"), tr("Speed"), tr("Hold"))
    rows = [_step_row(number, step) for number, step in enumerate(programme.steps, 1)]
    return [Paragraph(tuple(text)), Table(header, rows, "lLrRR")]


def _chosen_events(events: "Sequence[Event]") -> "list[Event]":
    """Take all notes, then the first of each kind, so that a repeated alarm hides nothing else."""
    counts: defaultdict[str, Iterator[int]] = defaultdict(itertools.count)
    by_weight = sorted(
        events, key=lambda event: (event.code != "note", next(counts[event.code]), not event.alarm)
    )
    notes = sum(event.code == "note" for event in events)
    return sorted(by_weight[: notes + MOST_EVENTS], key=lambda event: event.time)


def _event_row(event: "Event", began: float) -> list[Text]:
    code = in_context("event", event.code)
    what = Strong(tr("alarm: {code}", code=code)) if event.alarm else code
    return [fixed(event.time - began, 1), what, event.message]


def events_section(recording: "Recording | None") -> Section:
    """List what happened while the test was recorded."""
    events = [e for e in recording.events if e.code not in _ROUTINE] if recording else []
    began = (recording and recording.began) or 0
    rows = [_event_row(event, began) for event in _chosen_events(events)]
    header = (tr("Time [s]"), tr("Event"), tr("Message"))
    blocks: list[Block] = [Table(header, rows, "rlL")] if rows else []
    if more := len(events) - len(rows):
        rest = tr_n(
            "{count} more is in events.jsonl.", "{count} more are in events.jsonl.", count=more
        )
        blocks.append(Paragraph(rest, small=True))
    return Section("events", tr("Events"), blocks)


def records_section(checksums: Mapping[str, str], recording: "Recording | None") -> Section:
    """Tie the result to its raw files and to the versions of labtool."""
    rows: list[list[Text]] = [[name, Code(digest)] for name, digest in checksums.items()]
    blocks: list[Block] = [Table((tr("File"), "SHA-256"), rows, "Ll")] if rows else []
    made = (
        tr("Recorded with labtool {version}. ", version=recording.software_version)
        if recording
        else ""
    )
    used = tr("Evaluated with labtool {version}.", version=__version__)
    blocks.append(Paragraph((made, used), small=True))
    return Section("records", tr("Raw data and software"), blocks)


def signatures_section() -> Section:
    """Return the lines to sign on."""
    return Section("signatures", "", [Signatures()])
