"""What a series shows, as the sections of its report."""

from collections.abc import Iterator, Sequence

from labtool.evaluation.series.curves import CurveFit
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.evaluate import Series, SeriesReport
from labtool.evaluation.series.groups import Group, Name, shortened, sorted_into
from labtool.evaluation.series.methods import Methods
from labtool.evaluation.series.quantities import PEAK_LOAD, Summed
from labtool.evaluation.series.statistics import Summary
from labtool.notices import gravest_first
from labtool.present.blocks import (
    Block,
    Facts,
    Headline,
    Notices,
    Paragraph,
    Section,
    SideBySide,
    Strong,
    Table,
    Text,
    clipped,
    stated,
)
from labtool.present.language import Unit
from labtool.present.notices import sentence
from labtool.present.numbers import MISSING, amount, bare, deviation, fixed, percent, unit_for
from labtool.present.report import estimate_text
from labtool.present.series.plots import curve_title, curves_plot, methods_plot
from labtool.present.words import N_, Words, headed, label, tr, tr_n
from labtool.units import Kind

# A PDF is for reading; the JSON holds everything.
MOST_ROWS = 400
_MOST_FITS = 12
_MOST_WARNINGS = 30
_AS_GOOD = 1.05  # a curve whose misfit is within this ratio of the best is its equal
_STATISTICS_WIDTHS_MM = (48, 12, 16, 16, 16, 30)


def name_of(name: Name) -> str:
    """Return the name of a group, or of a set of curves, as text."""
    return name if isinstance(name, str) else sentence(name)


def more_in_json(count: int, most: int) -> list[Block]:
    """Say where the rest are, if only `most` of `count` items are shown."""
    rest = count - most
    text = tr_n("{count} more is in series.json.", "{count} more are in series.json.", count=rest)
    return [Paragraph(text, small=True)] if rest > 0 else []


def _unit(series: Series, quantity: Summed) -> Unit:
    means = (g.summaries[quantity].mean for g in series.groups if quantity in g.summaries)
    return unit_for(quantity.kind, max(means))


def _title(quantity: Summed, unit: Unit, between: str = " ") -> Words:
    return headed(label(quantity.label).replace(", ", f",{between}"), unit, between)


def _fit_findings(fit: CurveFit) -> Iterator[str]:
    if fit.end_constant and fit.length_factor:
        yield tr(
            "{count} long columns give C = {C:number}, so the effective length is {mu:number} of "
            "the length.",
            count=fit.long_columns, C=fit.end_constant, mu=fit.length_factor,
        )  # fmt: skip
        if C := fit.stated_C:
            finding = N_("C differs from the stated ends’ {C:number.g}.")
            if fit.end_constant.holds(C):
                finding = N_("C agrees with the stated ends’ {C:number.g}.")
            elif fit.net_of_shear and fit.net_of_shear.holds(C):
                finding = N_("Net of shear, C agrees with the stated ends’ {C:number.g}.")
            yield tr(finding, C=float(f"{C:.3g}"))
    if len(fit.ranking) > 1:
        best = fit.ranking[0].misfit
        equals = [curve_title(r.model) for r in fit.ranking if r.misfit <= _AS_GOOD * best]
        yield tr(
            "Best fit: {curves:list}, with a misfit of {best:percent.1}.", curves=equals, best=best
        )


def _methods_finding(methods: Methods) -> Words:
    mean, low, high = (n / 100 for n in (methods.difference.value, *methods.difference.interval))
    finding = tr(
        "On {count} specimens, the deformation method’s k_c^G is {mean:deviation} "
        "({low:deviation} to {high:deviation}) from Southwell’s.",
        count=len(methods.pairs), mean=mean, low=low, high=high,
    )  # fmt: skip
    if methods.difference.holds(0):
        return Words(f"{finding} {tr('That is no sure difference.')}")
    return Words(f"{finding} {tr('That is a systematic difference.')}")


def conclusions(series: Series) -> list[tuple[str, Words]]:
    """Return what the series shows: each subject, and a few sentences on it."""
    found = [
        (fit.name if isinstance(fit.name, str) else tr("Column curves"), Words(text))
        for fit in series.fits
        if (text := " ".join(_fit_findings(fit)))
    ]
    if series.methods:
        found.append((tr("The two methods"), _methods_finding(series.methods)))
    return found


def _statistics_row(group: Group, found: Summary, unit: Unit) -> list[Text]:
    name, variation = shortened(name_of(group.name)), found.variation_percent
    if group.part_of:
        name = f"– {name}"
    elif group.mixed:
        name = str(tr("{name} (mixed sizes)", name=name))
    span = tr("{low} to {high}", low=amount(found.least, unit), high=amount(found.greatest, unit))
    return [
        name,
        str(found.count),
        amount(found.mean, unit, 4),
        amount(found.deviation, unit),
        MISSING if variation is None else percent(variation / 100, 1),
        span if found.count > 1 else MISSING,
        amount(found.characteristic, unit),
    ]


def _statistics(series: Series, quantity: Summed) -> list[Block]:
    unit = _unit(series, quantity)
    header: list[Text] = [
        Strong(_title(quantity, unit)),
        tr("Count"),
        tr("Mean"),
        tr("Std. dev."),
        tr("CoV"),
        tr("Range"),
        tr("Characteristic"),
    ]
    rows = [
        _statistics_row(group, group.summaries[quantity], bare(unit))
        for group in series.groups
        if quantity in group.summaries
    ]
    table = Table(header, rows[:MOST_ROWS], "LRRRRRR", _STATISTICS_WIDTHS_MM)
    return [table, *more_in_json(len(rows), MOST_ROWS)]


def _result_section(series: Series) -> Section:
    """Return the conclusions and the statistics of each group."""
    blocks: list[Block] = [
        Headline("neutral", f"{shortened(subject)}.", text)
        for subject, text in conclusions(series)[:_MOST_FITS]
    ]
    blocks += [block for quantity in series.quantities for block in _statistics(series, quantity)]
    note = tr(
        "The characteristic value is the 5\xa0% fractile at 75\xa0% confidence of a log-normal "
        "distribution, by EN\xa014358. Ranges in brackets are 95\xa0% intervals."
    )
    return Section("result", tr("Result"), [*blocks, Paragraph(note, small=True)])


def _curves_section(number: int, fit: CurveFit) -> Section:
    counts = tr("{all}, of which {long} long", all=len(fit.points), long=fit.long_columns)
    facts = stated([
        (tr("Specimens"), counts),
        (tr("End constant C"), estimate_text(fit.end_constant, None)),
        (tr("C net of shear"), estimate_text(fit.net_of_shear, None)),
        (tr("Effective length over L"), estimate_text(fit.length_factor, None)),
        (tr("C of the stated ends"), amount(fit.stated_C) if fit.stated_C else None),
        (tr("Euler range from λ_M"), fixed(limit, 0) if (limit := fit.limit_slenderness) else None),
    ])  # fmt: skip
    rows = [[curve_title(r.model), percent(r.misfit, 1), deviation(r.bias)] for r in fit.ranking]
    note = tr("Root mean square and mean of the tests’ deviations. A positive bias is safe.")
    header = (tr("Curve, best first"), tr("Misfit"), tr("Bias"))
    ranking: list[Block] = [Table(header, rows, "Lrr"), Paragraph(note, small=True)] if rows else []
    title: Text = tr("Column curves")
    if isinstance(fit.name, str):
        title = (title, ": ", clipped(fit.name, 60))
    return Section(
        f"curves-{number}", title, [curves_plot(fit), SideBySide([[Facts(facts)], ranking])]
    )


def _methods_blocks(methods: Methods) -> list[Block]:
    records = (methods.southwell, methods.deformation)
    rows = [
        [tr("Mean deviation from theory"), *(deviation(r.bias / 100) for r in records)],
        [tr("Its standard deviation"), *(percent(r.scatter / 100, 1) for r in records)],
        [tr("Usual 95\xa0% half-width"), *(percent(r.half_width / 100, 1) for r in records)],
    ]
    table = Table([tr("k_c^G"), tr("Southwell"), tr("Deformation")], rows, "Lrr")
    return [SideBySide([[methods_plot(methods)], [table, Paragraph(_methods_finding(methods))]])]


def _specimens_table(series: Series, entries: Sequence[Entry]) -> Table:
    constants = {id(p.entry): p.end_constant for fit in series.fits for p in fit.points}
    length = unit_for(Kind.LENGTH)
    columns: list[tuple[Text, str, list[str]]] = [
        (tr("Specimen"), "L", [shortened(entry.id) for entry in entries]),
        (tr("Group"), "L", [shortened(entry.group or MISSING) for entry in entries]),
        (f"L\n[{length.name}]", "R", [amount(entry.length, bare(length)) for entry in entries]),
        ("L/i", "R", [amount(entry.slenderness) for entry in entries]),
    ]
    for quantity in series.quantities:
        unit = _unit(series, quantity)
        cells = [
            "≥\xa0" * (quantity is PEAK_LOAD and not entry.failed)
            + amount(entry.values.get(quantity), bare(unit), 4)
            for entry in entries
        ]
        columns.append((_title(quantity, unit, "\n"), "R", cells))
    columns.append(("C", "R", [amount(constants.get(id(entry))) for entry in entries]))
    header, align, shown = zip(*(c for c in columns if set(c[2]) != {MISSING}), strict=True)
    return Table(header, list(zip(*shown, strict=True)), "".join(align))


def _test_warnings(series: Series) -> list[Block]:
    pairs = [(entry.id, sentence(notice)) for entry in series.entries for notice in entry.warnings]
    rows = [
        [
            tr("all") if len(same) == len(series.entries) > 1 else clipped(", ".join(dict(same))),
            text,
        ]
        for text, same in sorted_into(pairs, lambda pair: pair[1]).items()
    ]
    table = Table((tr("Specimen"), tr("Warning")), rows[:MOST_ROWS], "lL")
    return [table, *more_in_json(len(rows), MOST_ROWS)] if rows else []


def summary(report: SeriesReport, *, details: bool) -> list[Block | Section]:
    """Return a title and the sections that a screen shows: the result, or with `details` all."""
    title = tr_n(
        "{name}: {count} specimen",
        "{name}: {count} specimens",
        count=len(report.series.entries),
        name=report.name,
    )
    simulated = tr("(simulated data)") if report.series.simulated else ""
    shown = [
        s for s in sections(report)[1:] if details or s.name in ("result", "warnings", "treatment")
    ]
    return [Headline("neutral", title, simulated), *shown]


def sections(report: SeriesReport) -> list[Section]:
    """Return all the sections of the report."""
    series, read = report.series, report.preparation
    groups = sum(group.part_of is None for group in series.groups)
    counts = [(tr("Specimens"), str(len(series.entries))), (tr("Groups"), str(groups))]
    warnings = gravest_first(series.warnings)
    by_kind = sorted_into(series.entries[:MOST_ROWS], lambda entry: entry.kind)
    specimens = [_specimens_table(series, entries) for entries in by_kind.values()]
    methods = _methods_blocks(series.methods) if series.methods else []
    told = [Notices(warnings[:_MOST_WARNINGS]), *more_in_json(len(warnings), _MOST_WARNINGS)]
    steps = [Paragraph(notice, small=True) for notice in read[:_MOST_WARNINGS]]
    return [
        Section("identification", "", [Facts(counts, columns=2)]),
        _result_section(series),
        Section("warnings", tr("Warnings"), told if warnings else []),
        *(_curves_section(number, fit) for number, fit in enumerate(series.fits[:_MOST_FITS], 1)),
        Section("more-curves", "", more_in_json(len(series.fits), _MOST_FITS)),
        Section("methods", tr("Southwell against deformation method"), methods),
        Section(
            "specimens",
            tr("Specimens"),
            [*specimens, *more_in_json(len(series.entries), MOST_ROWS)],
        ),
        Section("test-warnings", tr("Warnings of single tests"), _test_warnings(series)),
        Section(
            "treatment", tr("Columns used"), [*steps, *more_in_json(len(read), _MOST_WARNINGS)]
        ),
    ]
