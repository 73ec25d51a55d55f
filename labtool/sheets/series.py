"""The report of a series."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from labtool.evaluation.series.curves import TITLES, CurveFit
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.evaluate import Series, SeriesReport
from labtool.evaluation.series.groups import PEAK_LOAD, Quantity, sorted_into, values_of
from labtool.evaluation.series.methods import Methods
from labtool.evaluation.series.wording import STATISTICS, statistics_rows, unit_of
from labtool.present import provenance
from labtool.sheets.document import (
    Banner,
    Block,
    Columns,
    Facts,
    Paragraph,
    Picture,
    Section,
    Sheet,
    Strong,
    Table,
    Text,
    clipped,
    maths,
    stated,
    with_symbols,
)
from labtool.sheets.remarks import warnings_section
from labtool.sheets.rounding import MISSING, percent, significant, with_interval
from labtool.sheets.series_figures import curves_plot, methods_plot
from labtool.sheets.style import to_svg

# A PDF is for reading; the JSON holds everything.
_MOST_ROWS = 400
_MOST_FITS = 12
_MOST_WARNINGS = 30

_STATISTICS_WIDTHS_MM = (48, 12, 16, 16, 16, 30)


def _name(text: str) -> str:
    """Long names often differ only at their end, so it is the middle that goes."""
    return text if len(text) <= 70 else f"{text[:44]}…{text[-25:]}"


def _more(count: int, most: int) -> list[Block]:
    return (
        [Paragraph(f"{count - most} more are in series.json.", small=True)] if count > most else []
    )


def _continued(section: Section, count: int, most: int) -> Section:
    """Of `count` items the section holds `most`; this says where the rest are."""
    return replace(section, blocks=[*section.blocks, *_more(count, most)])


def _result_section(series: Series) -> Section:
    conclusions = series.conclusions()[:_MOST_FITS]
    blocks: list[Block] = [
        Banner("neutral", f"{_name(subject)}.", with_symbols(text)) for subject, text in conclusions
    ]
    for quantity in series.quantities:
        unit, rows = unit_of(series, quantity)[1], statistics_rows(series, quantity)
        title = Strong((with_symbols(quantity.label), f" [{unit}]" if unit else ""))
        cells = [[_name(name), *rest] for name, *rest in rows[:_MOST_ROWS]]
        table = Table([title, *STATISTICS], cells, "LRRRRRR", _STATISTICS_WIDTHS_MM)
        blocks += [table, *_more(len(rows), _MOST_ROWS)]
    note = (
        "The characteristic value is the 5\xa0% fractile at 75\xa0% confidence of a log-normal "
        "distribution, by EN\xa014358. Ranges in brackets are 95\xa0% intervals."
    )
    return Section("result", "Result", [*blocks, Paragraph(note, small=True)])


def _fit_facts(fit: CurveFit) -> Iterator[tuple[Text, Text | None]]:
    yield "Specimens", f"{len(fit.points)}, of which {fit.long_columns} long"
    for label, estimate in (
        ("End constant $C$", fit.end_constant),
        ("$C$ net of shear", fit.net_of_shear),
        ("Effective length over $L$", fit.length_factor),
    ):
        yield maths(label), "{} ({})".format(*with_interval(estimate)) if estimate else None
    yield maths("$C$ of the stated ends"), (fit.stated_C and significant(fit.stated_C)) or None
    yield (
        maths("Euler range from $λ_M$"),
        (fit.limit_slenderness and f"{fit.limit_slenderness:.0f}") or None,
    )


def _curves_section(number: int, fit: CurveFit) -> Section:
    used = "fitted" if fit.end_constant else "stated"
    caption = maths(
        f"The curves are those of the mean material, with the {used} $C$." * bool(fit.models)
    )
    rows: list[list[Text]] = [
        [
            with_symbols(TITLES[rank.model]),
            f"{100 * rank.misfit:.1f}\xa0%",
            percent(100 * rank.bias),
        ]
        for rank in fit.ranking
    ]
    ranking: list[Block] = []
    if rows:
        note = "Root mean square and mean of the tests’ deviations. A positive bias is safe."
        ranking = [
            Table(("Curve, best first", "Misfit", "Bias"), rows, "Lrr"),
            Paragraph(note, small=True),
        ]
    facts = Facts(stated(list(_fit_facts(fit))))
    title = "Column curves" if fit.name == "all" else f"Column curves: {clipped(fit.name, 60)}"
    picture = Picture(to_svg(curves_plot(fit)), caption or "")
    return Section(f"curves-{number}", title, [picture, Columns([[facts], ranking])])


def _methods_section(methods: Methods | None) -> Section:
    if methods is None:
        return Section("methods", "", [])
    records = (methods.southwell, methods.deformation)
    rows = [
        ["Mean deviation from theory", *(percent(record.bias) for record in records)],
        ["Its standard deviation", *(f"{record.scatter:.1f}\xa0%" for record in records)],
        ["Usual 95\xa0% half-width", *(f"{record.half_width:.1f}\xa0%" for record in records)],
    ]
    table = Table([maths("$k_c^G$"), "Southwell", "Deformation"], rows, "Lrr")
    beside: list[Block] = [table, Paragraph(with_symbols(methods.verdict))]
    blocks = [Columns([[Picture(to_svg(methods_plot(methods)))], beside])]
    return Section("methods", "Southwell against deformation method", blocks)


def _column_title(series: Series, quantity: Quantity) -> Text:
    unit = unit_of(series, quantity)[1]
    return with_symbols(quantity.label.replace(", ", "\n")), f"\n[{unit}]" if unit else ""


def _specimens_table(series: Series, entries: Sequence[Entry]) -> Table:
    constants = {id(p.entry): p.end_constant for fit in series.fits for p in fit.points}
    sizes = {quantity: unit_of(series, quantity)[0] for quantity in series.quantities}
    columns: list[tuple[Text, list[Text]]] = [
        ("Specimen", [_name(entry.id) for entry in entries]),
        ("Group", [_name(entry.group or MISSING) for entry in entries]),
        (maths("$L$\n[mm]"), [f"{e.length:.0f}" if e.length else MISSING for e in entries]),
        (maths("$L slash i$"), [significant(entry.slenderness) for entry in entries]),
    ]
    for quantity, size in sizes.items():
        cells: list[Text] = []
        for entry in entries:
            value = values_of(entry).get(quantity)
            mark = "≥\xa0" if quantity is PEAK_LOAD and value and not entry.failed else ""
            cells.append(mark + significant(value and value / size, 4))
        columns.append((_column_title(series, quantity), cells))
    columns.append((maths("$C$"), [significant(constants.get(id(entry))) for entry in entries]))
    shown = [(title, cells) for title, cells in columns if set(cells) != {MISSING}]
    align = "".join("L" if title in ("Specimen", "Group") else "R" for title, _ in shown)
    rows = list(zip(*(cells for _, cells in shown), strict=True))
    return Table([title for title, _ in shown], rows, align)


def _specimens_section(series: Series) -> Section:
    by_test = sorted_into(series.entries[:_MOST_ROWS], lambda entry: entry.test)
    tables = [_specimens_table(series, entries) for entries in by_test.values()]
    return Section("specimens", "Specimens", [*tables, *_more(len(series.entries), _MOST_ROWS)])


def _test_warnings_section(series: Series) -> Section:
    pairs = [(entry, notice) for entry in series.entries for notice in entry.warnings]
    rows: list[list[Text]] = [
        [
            "all"
            if len(same) == len(series.entries) > 1
            else clipped(", ".join(e.id for e, _ in same)),
            with_symbols(message),
        ]
        for message, same in sorted_into(pairs, lambda pair: pair[1].message).items()
    ]
    blocks: list[Block] = [Table(("Specimen", "Warning"), rows[:_MOST_ROWS], "lL")] if rows else []
    return Section(
        "test-warnings", "Warnings of single tests", blocks + _more(len(rows), _MOST_ROWS)
    )


def series_sheet(report: SeriesReport) -> Sheet:
    series = report.series
    groups = sum(group.part_of is None for group in series.groups)
    counts = Facts([("Specimens", str(len(series.entries))), ("Groups", str(groups))], columns=2)
    warnings = warnings_section(series.warnings[:_MOST_WARNINGS])
    read = [Paragraph(notice.message, small=True) for notice in report.preparation[:_MOST_WARNINGS]]
    treatment = Section("treatment", "Columns used", read)
    records = provenance.records_section(dict(list(report.checksums.items())[:_MOST_ROWS]), None)
    sections = [
        Section("identification", "", [counts]),
        _result_section(series),
        _continued(warnings, len(series.warnings), _MOST_WARNINGS),
        *(_curves_section(number, fit) for number, fit in enumerate(series.fits[:_MOST_FITS], 1)),
        Section("more-curves", "", _more(len(series.fits), _MOST_FITS)),
        _methods_section(series.methods),
        _specimens_section(series),
        _test_warnings_section(series),
        _continued(treatment, len(report.preparation), _MOST_WARNINGS),
        _continued(records, len(report.checksums), _MOST_ROWS),
        provenance.signatures_section(),
    ]
    return Sheet(
        "series", "Series report", report.name, sections, series.simulated, report.to_json()
    )
