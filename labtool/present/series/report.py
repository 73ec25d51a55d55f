"""The sections of a series' report. The first ones give the answer, and the rest the detail."""

from collections.abc import Sequence

from labtool.evaluation.series.curves import CurveFit
from labtool.evaluation.series.evaluate import Series, SeriesReport
from labtool.evaluation.series.groups import sorted_into
from labtool.evaluation.series.methods import Methods
from labtool.notices import Rank, first_names, gravest_first, shortened
from labtool.present.blocks import (
    Block,
    Facts,
    Headline,
    Notices,
    Paragraph,
    Section,
    SideBySide,
    Table,
    Text,
    clipped,
    in_pairs,
    stated,
)
from labtool.present.issuing import climate_facts
from labtool.present.notices import sentence
from labtool.present.numbers import amount, deviation, fixed, percent
from labtool.present.report import estimate_text
from labtool.present.series.findings import conclusions, methods_finding
from labtool.present.series.plots import (
    MOST_FAMILIES,
    MOST_FITS,
    PANELS,
    curve_title,
    curves_plot,
    families_of,
    loading_panels,
    methods_plot,
    name_of,
    theory_figures,
)
from labtool.present.series.tables import groups_table, specimen_tables, statistics_table
from labtool.present.words import Words, listed, tr, tr_n

# A PDF is for reading. It lists every specimen, and the JSON holds all the rest.
MOST_LISTED = 40
_FITS_ON_PAGE_ONE = 4
_ROWS_ON_PAGE_ONE = 24


def more_in_json(count: int, most: int) -> list[Block]:
    """Say where the rest are, if only `most` of `count` items are shown."""
    rest = count - most
    text = tr_n("{count} more is in series.json.", "{count} more are in series.json.", count=rest)
    return [Paragraph(text, small=True)] if rest > 0 else []


def _names(ids: Sequence[str]) -> str:
    return listed(map(name_of, first_names(ids)))


def _identification(report: SeriesReport) -> Section:
    series = report.series
    specimens = [entry.specimen for entry in series.entries if entry.specimen]
    facts = stated([
        (tr("Specimens"), str(len(series.entries))),
        (tr("Groups"), str(sum(group.part_of is None for group in series.groups))),
        (tr("Not tested"), _names(report.untested)),
        (tr("Saved choices applied"), _names([e.id for e in series.entries if e.reviewed])),
        *(climate_facts(specimens) if specimens else []),
    ])  # fmt: skip
    return Section("identification", "", [Facts(facts, columns=2)])


def _results(series: Series) -> tuple[list[Block], list[Block]]:
    """Return the answer for page one, and the tables of groups that do not fit beside it."""
    found = conclusions(series, _FITS_ON_PAGE_ONE)
    answer: list[Block] = [
        Headline("neutral", f"{shortened(subject)}.", text) for subject, text in found
    ]
    answer += more_in_json(len(conclusions(series)), len(found))
    verdicts = groups_table(series)
    tables = [statistics_table(series, quantity) for quantity in series.quantities]
    characteristic = tr(
        "The characteristic value is the 5\xa0% fractile at 75\xa0% confidence of a log-normal "
        "distribution, by EN\xa014358. Ranges in brackets are 95\xa0% intervals."
    )
    rest: list[Block] = [*tables, Paragraph(characteristic, small=True)]
    if verdicts is None:
        fits = sum(len(table.rows) + 1 for table in tables) <= _ROWS_ON_PAGE_ONE or not answer
        return ([*answer, *rest], []) if fits else (answer, rest)
    rule = tr(
        "Each test is set against the theory of its own specimen. A group rules out a theory if "
        "the 95\xa0% interval of its mean ratio, in brackets, does not hold 1."
    )
    judged: list[Block] = [verdicts, Paragraph(rule, small=True)]
    if len(verdicts.rows) <= _ROWS_ON_PAGE_ONE:
        return [*answer, *judged], rest
    return answer, [*judged, *rest]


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
        title = (title, ": ", clipped(name_of(fit.name), 60))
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
    table = Table([Words("k_c^G"), tr("Southwell"), tr("Deformation")], rows, "Lrr")
    return [SideBySide([[methods_plot(methods)], [table, Paragraph(methods_finding(methods))]])]


def _loading_blocks(series: Series) -> list[Block]:
    pairs = loading_panels(series)
    lead = tr("Load against deflection, and the Southwell plot. A thin line is a test’s fit.")
    rest = len(pairs) - PANELS
    more = tr_n(
        "{count} more group is not shown here.",
        "{count} more groups are not shown here.",
        count=rest,
    )
    panels = in_pairs([panel for pair in pairs[:PANELS] for panel in pair])
    return [*panels, Paragraph((lead, " ", more if rest > 0 else ""), small=True)] if pairs else []


def _specimen_blocks(series: Series) -> list[Block]:
    key = tr(
        "± is the longer side of the 95\xa0% interval. Dev. is the test’s deviation from theory: "
        "for the loads from the value before it, and for the factors from k_c^G. A dash is a "
        "result that is missing or not reliable."
    )
    lead = (
        [Paragraph(key, small=True)] if any(e.column and e.results for e in series.entries) else []
    )
    return [*lead, *specimen_tables(series)]


def _test_warnings(series: Series, mildest: Rank = Rank.NOTE) -> Section:
    """Return a row for each kind of warning, with its first sentence and all its specimens."""
    pairs = [(entry.id, n) for entry in series.entries for n in entry.warnings if n.rank <= mildest]
    kinds = sorted_into(sorted(pairs, key=lambda pair: pair[1].rank), lambda pair: pair[1].key)
    rows: list[list[Text]] = []
    for same in kinds.values():
        by_text = sorted_into(same, lambda pair: sentence(pair[1]))
        if len(by_text) > (1 if same[0][1].rank is Rank.NOTE else 3):
            first = tr("For {id}, and likewise for the others: ", id=clipped(same[0][0], 40))
            by_text = {Words(first + sentence(same[0][1])): same}
        for text, alike in by_text.items():
            ids = list(dict(alike))
            who = (
                tr("all")
                if len(ids) == len(series.entries) > 1
                else listed(map(name_of, first_names(ids, MOST_LISTED)))
            )
            rows.append([str(who), text])
    table: list[Block] = [Table((tr("Specimen"), tr("Warning")), rows, "lL")] if rows else []
    return Section("test-warnings", tr("Warnings of single tests"), table)


def summary(report: SeriesReport, *, details: bool) -> list[Block | Section]:
    """Return a title and the sections that a screen shows: the results, or with `details` all."""
    series = report.series
    count = len(series.entries)
    title = tr_n(
        "{name}: {count} specimen", "{name}: {count} specimens", count=count, name=report.name
    )
    brief = ["result", "warnings", "treatment"]
    brief += [] if any(group.siding for group in series.groups) else ["statistics"]
    shown = [s for s in sections(report)[1:] if details or s.name in brief]
    if not details:
        shown.insert(-1, _test_warnings(series, Rank.CHECK))
    reviewed = [Paragraph(n) for n in series.warnings if n.code == "saved-choices" and not details]
    simulated = tr("(simulated data)") if series.simulated else ""
    return [Headline("neutral", title, simulated), *reviewed, *shown]


def sections(report: SeriesReport) -> list[Section]:
    """Return all the sections of the report."""
    series, read = report.series, report.preparation
    warnings = gravest_first(series.warnings)
    answer, statistics = _results(series)
    told = [Notices(warnings[:MOST_LISTED]), *more_in_json(len(warnings), MOST_LISTED)]
    figures = in_pairs([panel for panels in theory_figures(series) for panel in panels])
    if (kinds := len(families_of(series))) > MOST_FAMILIES:
        left_out = tr(
            "The curves are those of the first {shown} of {all} kinds of column.",
            shown=MOST_FAMILIES,
            all=kinds,
        )
        figures.append(Paragraph(left_out, small=True))
    methods = _methods_blocks(series.methods) if series.methods else []
    steps = [Paragraph(notice, small=True) for notice in read[:MOST_LISTED]]
    return [
        _identification(report),
        Section("result", tr("Result"), answer),
        Section("warnings", tr("Warnings"), told if warnings else []),
        Section("figures", tr("Test and theory"), figures),
        *(_curves_section(number, fit) for number, fit in enumerate(series.fits[:MOST_FITS], 1)),
        Section("more-curves", "", more_in_json(len(series.fits), MOST_FITS)),
        Section("methods", tr("Southwell against deformation method"), methods),
        Section("readings", tr("Readings"), _loading_blocks(series)),
        Section("statistics", tr("Statistics"), statistics),
        Section("specimens", tr("Specimens"), _specimen_blocks(series)),
        _test_warnings(series),
        Section("treatment", tr("Columns used"), [*steps, *more_in_json(len(read), MOST_LISTED)]),
    ]
