"""The blank sheet to take to the rig."""

from labtool.evaluation.planning.column import ColumnPlan
from labtool.evaluation.planning.plan import Plan
from labtool.present import provenance
from labtool.present.blocks import (
    Block,
    Facts,
    Notices,
    Picture,
    Section,
    SideBySide,
    Table,
    Text,
    clipped,
)
from labtool.present.issuing import day_text
from labtool.present.numbers import MISSING, date
from labtool.present.plan import (
    column_steps,
    limit_blocks,
    reading_tables,
    to_measure,
    typed_heading,
)
from labtool.present.specimen import geometry_facts, own_facts, segments_table
from labtool.present.theory import prediction_json, theory_section
from labtool.present.words import tr, tr_in
from labtool.sheets.drawings import column_drawing
from labtool.sheets.method import method_section
from labtool.sheets.render import Sheet
from labtool.sheets.specimen_section import section_picture, specimen_section
from labtool.sheets.style import to_svg


def _title(plan: Plan) -> str:
    return tr("{test:label}: sheet for the rig", test=plan.specimen.kind.title)


def _warnings(plan: Plan) -> Section:
    return Section("warnings", tr("Warnings"), [Notices(plan.notices)] if plan.notices else [])


def _observations(labels: list[Text], columns: int) -> Section:
    lines = Facts([(label, None) for label in labels], columns)
    return Section("observations", tr("Observations"), [lines])


def plain_sheet(plan: Plan) -> Sheet:
    """Return the sheet of a test whose loads the user chooses."""
    specimen = plan.specimen
    sizes = [label for label, _ in to_measure(specimen)]
    sections = [
        Section("limit", "", limit_blocks(plan)),
        _warnings(plan),
        specimen_section(specimen),
        method_section(specimen),
        Section("steps", tr("Readings"), reading_tables(plan)),
        _observations(
            [
                tr("Operator"),
                tr("Date"),
                tr("Air temperature"),
                tr("Relative humidity"),
                *sizes,
                tr("Peak load"),
                tr("Failure mode"),
            ],
            2,
        ),
        provenance.signatures_section(),
    ]
    return Sheet(f"blank-{specimen.test}", _title(plan), specimen.id, sections)


def _identification(plan: Plan) -> Section:
    known = (
        (tr("Project"), plan.specimen.project),
        (tr("Operator"), plan.specimen.operator),
        (tr("Date"), day_text(plan.specimen.date)),
        (tr("Rig"), plan.rig.name if plan.rig else None),
        (tr("Air temperature"), None),
        (tr("Relative humidity"), None),
    )
    rows = [(label, clipped(text) or None) for label, text in known]
    return Section("identification", "", [Facts(rows, columns=2)])


def _column(plan: ColumnPlan) -> Section:
    specimen = plan.specimen
    drawing = to_svg(column_drawing(specimen, plan.prediction.measured, plan.readings))
    picture = Picture(drawing, tr("Where the sensors belong; not to scale"), max_height=80)
    facts = Facts(geometry_facts(specimen) + own_facts(specimen))
    described = SideBySide([[facts], section_picture(specimen)], (1.5, 1))
    header = (tr("To measure"), tr("In the file"), "1", "2", "3", tr("Mean"))
    sizes = Table(header, [[*row, *[None] * 4] for row in to_measure(specimen)], "lrCCCC")
    beside = SideBySide([[picture], [described, sizes]], (1, 2.4))
    return Section("specimen", tr("Specimen"), [beside, *segments_table(specimen)])


def _sensors(plan: Plan) -> list[Block]:
    rows = [
        [
            reading.tag,
            reading.name or "",
            typed_heading(plan, reading),
            provenance.read_by(reading.channel),
            provenance.sensor_identity(reading.channel.sensor),
            date(due) if (due := reading.channel.sensor.calibration_due) else MISSING,
        ]
        for reading in plan.readings
        if reading.channel
    ]
    header = (
        "", tr("Channel"), tr("Column of the table"), tr("Read by"), tr("Sensor"),
        tr_in("over a column of dates", "Calibration due"),
    )  # fmt: skip
    return [Table(header, rows, "llllLl")] if rows else []


def column_sheet(plan: ColumnPlan) -> Sheet:
    """Return the sheet of a buckling test, with its theory and its load steps."""
    sections = [
        _identification(plan),
        Section("limit", "", limit_blocks(plan)),
        _warnings(plan),
        _column(plan),
        theory_section(plan.prediction),
        Section("equipment", tr("Sensors"), _sensors(plan)),
        Section("steps", tr("Load steps and readings"), column_steps(plan)),
        _observations([tr("Peak load"), tr("Failure mode"), tr("Notes"), ""], 1),
        provenance.signatures_section(),
    ]
    results = {**prediction_json(plan.prediction), "load_not_to_exceed_N": plan.limit}
    return Sheet("blank", _title(plan), plan.specimen.id, sections, results=results)
