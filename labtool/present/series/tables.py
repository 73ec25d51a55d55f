"""The tables of a series as people read them: its groups, their statistics and its specimens."""

from collections.abc import Iterator, Sequence

from labtool.estimate import Estimate
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.evaluate import Series
from labtool.evaluation.series.groups import Group, sorted_into
from labtool.evaluation.series.quantities import (
    K_DEFORMATION,
    K_SOUTHWELL,
    P_E_G,
    PEAK_LOAD,
    Summed,
)
from labtool.evaluation.series.statistics import Summary
from labtool.notices import shortened
from labtool.present.blocks import Strong, Table, Text, clipped
from labtool.present.language import Unit
from labtool.present.numbers import (
    MISSING,
    amount,
    bare,
    deviation,
    fixed,
    percent,
    plus_minus,
    unit_for,
)
from labtool.present.series.findings import verdict_word
from labtool.present.series.plots import name_of
from labtool.present.specimen import own_text
from labtool.present.words import Words, headed, label, tr, tr_in, with_interval
from labtool.units import Kind

_STATISTICS_WIDTHS_MM = (48, 12, 16, 16, 16, 30)
_MOST_COLUMNS = 12  # on a page
_AGAINST_THEORY = (P_E_G, K_SOUTHWELL, K_DEFORMATION)

TableColumn = tuple[Text, str, list[str]]  # its heading, its alignment and its cells


def _unit(series: Series, quantity: Summed) -> Unit:
    means = (g.summaries[quantity].mean for g in series.groups if quantity in g.summaries)
    return unit_for(quantity.kind, max(means, default=0))


def _title(quantity: Summed, unit: Unit, between: str = " ") -> Words:
    return headed(label(quantity.label).replace(", ", f",{between}"), unit, between)


def _table(columns: Sequence[TableColumn]) -> Table:
    """Return the columns that hold anything, as a table."""
    header, align, shown = zip(*(c for c in columns if set(c[2]) != {MISSING}), strict=True)
    return Table(header, list(zip(*shown, strict=True)), "".join(align))


def _group_name(group: Group) -> str:
    name = shortened(name_of(group.name))
    if group.part_of:
        return f"– {name}"
    return str(tr("{name} (mixed sizes)", name=name)) if group.mixed else name


def groups_table(series: Series) -> Table | None:
    """Return each group's mean critical load against both theories, with the verdict."""
    unit = _unit(series, P_E_G)
    header = [
        tr("Group"), tr("Tests"), headed(tr("Mean P_e^G"), unit, "\n"),
        tr("Test over\nP_e^G of theory"), tr("Test over\nP_e of theory"), tr("Sides with"),
    ]  # fmt: skip
    rows: list[list[Text]] = [
        [
            _group_name(group),
            str(found.count),
            amount(group.summaries[P_E_G].mean, bare(unit), 4),
            with_interval(found.with_shear),
            with_interval(found.without_shear),
            Strong(verdict_word(found)),
        ]
        for group in series.groups
        if (found := group.siding)
    ]
    return Table(header, rows, "LrRRRl") if rows else None


def _statistics_row(group: Group, found: Summary, unit: Unit) -> list[Text]:
    variation = found.variation_percent
    span = tr("{low} to {high}", low=amount(found.least, unit), high=amount(found.greatest, unit))
    return [
        _group_name(group),
        str(found.count),
        amount(found.mean, unit, 4),
        amount(found.deviation, unit),
        MISSING if variation is None else percent(variation / 100, 1),
        span if found.count > 1 else MISSING,
        amount(found.characteristic, unit),
    ]


def statistics_table(series: Series, quantity: Summed) -> Table:
    """Return the statistics of one quantity, group by group."""
    unit = _unit(series, quantity)
    header: list[Text] = [
        Strong(_title(quantity, unit)),
        tr("Count"),
        tr("Mean"),
        tr("Std. dev."),
        tr("CoV"),
        tr("Range"),
        tr_in("the characteristic value of a group", "Characteristic"),
    ]
    rows = [
        _statistics_row(group, group.summaries[quantity], bare(unit))
        for group in series.groups
        if quantity in group.summaries
    ]
    return Table(header, rows, "LRRRRRR", _STATISTICS_WIDTHS_MM)


def _over(test: Estimate | None, theory: float | None) -> str:
    return deviation(test.value / theory - 1 if test and theory else None)


def theory_table(series: Series) -> Table | None:
    """Return each column's results with their intervals, beside theory with and without shear."""
    tested = [(entry, entry.column) for entry in series.entries if entry.column]
    if not any(entry.results for entry, _ in tested):
        return None
    unit = unit_for(Kind.FORCE, max(column.P_e_G for _, column in tested))
    loads = [(entry.P_e_G, column) for entry, column in tested]
    gap = tr("Dev.")
    columns: list[TableColumn] = [
        (tr("Specimen"), "L", [shortened(entry.id) for entry, _ in tested]),
        ("λ", "R", [amount(column.slenderness) for _, column in tested]),
        (
            headed(tr("P_e^G,\ntest"), unit, "\n"),
            "R",
            [plus_minus(P, bare(unit)) for P, _ in loads],
        ),
    ]
    for title, key in ((tr("P_e^G,\ntheory"), "P_e_G"), (tr("P_e,\ntheory"), "P_e")):
        theory = [amount(getattr(column, key), bare(unit), 4) for _, column in loads]
        columns.append((headed(title, unit, "\n"), "R", theory))
        columns.append((gap, "R", [_over(P, getattr(column, key)) for P, column in loads]))
    for method, title in (
        (K_SOUTHWELL, tr("k_c^G,\nSouthwell")),
        (K_DEFORMATION, tr("k_c^G,\ndeformation")),
    ):
        factors = [(entry.results.get(method), column) for entry, column in tested]
        columns.append((title, "R", [plus_minus(k) for k, _ in factors]))
        columns.append((gap, "R", [_over(k, column.k_c_G) for k, column in factors]))
    columns.append((tr("k_c^G,\ntheory"), "R", [fixed(column.k_c_G, 3) for _, column in tested]))
    columns.append((tr("k_c,\ntheory"), "R", [fixed(column.k_c, 3) for _, column in tested]))
    return _table(columns)


def _facts(
    series: Series, entries: Sequence[Entry], shown: Sequence[Summed]
) -> Iterator[TableColumn]:
    constants = {id(p.entry): p.end_constant for fit in series.fits for p in fit.points}
    length, density = unit_for(Kind.LENGTH), unit_for(Kind.DENSITY)
    yield tr("Group"), "L", [shortened(entry.group or MISSING) for entry in entries]
    yield headed("L", length, "\n"), "R", [amount(e.length, bare(length)) for e in entries]
    yield "L/i", "R", [amount(entry.slenderness) for entry in entries]
    for quantity in (quantity for quantity in series.quantities if quantity not in shown):
        unit = _unit(series, quantity)
        cells = [
            "≥\xa0" * (quantity is PEAK_LOAD and not entry.failed)
            + amount(entry.values.get(quantity), bare(unit), 4)
            for entry in entries
        ]
        yield _title(quantity, unit, "\n"), "R", cells
    yield "C", "R", [amount(constants.get(id(entry))) for entry in entries]
    yield tr("Moisture\n[%]"), "R", [amount(entry.moisture) for entry in entries]
    yield (
        headed(tr("Density"), density, "\n"),
        "R",
        [amount(e.density, bare(density)) for e in entries],
    )
    for heading in dict.fromkeys(heading for entry in entries for heading in entry.own):
        values = [entry.own.get(heading) for entry in entries]
        align = "L" if any(isinstance(value, str) for value in values) else "R"
        yield (
            clipped(heading, 40),
            align,
            [MISSING if v is None else clipped(own_text(v), 60) for v in values],
        )


def specimen_tables(series: Series) -> Iterator[Table]:
    """Yield the table against theory, and then all else that is known of every specimen."""
    against_theory = theory_table(series)
    yield from [against_theory] if against_theory else []
    for entries in sorted_into(series.entries, lambda entry: entry.kind).values():
        shown = _AGAINST_THEORY if against_theory and all(e.column for e in entries) else ()
        ids: TableColumn = (tr("Specimen"), "L", [shortened(entry.id) for entry in entries])
        filled = [c for c in _facts(series, entries, shown) if set(c[2]) != {MISSING}]
        for first in range(0, len(filled) or 1, _MOST_COLUMNS):
            yield _table([ids, *filled[first : first + _MOST_COLUMNS]])
