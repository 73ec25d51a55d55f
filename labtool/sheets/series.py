"""The files of a series: its report, and its results for other programs."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from labtool.config.lab import Lab
from labtool.config.rig import Rig
from labtool.evaluation.series.evaluate import SeriesReport
from labtool.files import new_file
from labtool.present import provenance
from labtool.present.blocks import Section, plain
from labtool.present.issuing import details_of, issuing_section
from labtool.present.notices import sentence
from labtool.present.series.document import series_json, tables
from labtool.present.series.report import MOST_LISTED, more_in_json, sections
from labtool.present.series.tables import theory_table
from labtool.present.words import tr
from labtool.recording.spreadsheet import new_workbook, write_csv
from labtool.sheets.render import Sheet
from labtool.sheets.spreadsheets import result_rows


def series_sheet(report: SeriesReport, lab: Lab, rig: Rig | None = None) -> Sheet:
    """Return the report of a series. `rig` names the sensors of its tests."""
    entries = report.series.entries
    records = provenance.records_section(dict(list(report.checksums.items())[:MOST_LISTED]), None)
    rest = more_in_json(len(report.checksums), MOST_LISTED)
    issue = details_of(lab, [entry.specimen for entry in entries if entry.specimen])
    every = [
        *sections(report),
        Section(
            "equipment", tr("Sensors of the rig"), [provenance.sensors_table(rig)] if rig else []
        ),
        replace(records, blocks=[*records.blocks, *rest]),
        issuing_section(lab, issue, list(dict.fromkeys(entry.kind for entry in entries))),
        provenance.signatures_section(),
    ]
    results = series_json(report) if lab.template else {}
    title, simulated = tr("Series report"), report.series.simulated
    return Sheet("series", title, report.name, every, simulated, results, issue.number)


def save_tables(
    report: SeriesReport, paths: Sequence[Path], *, decimal_comma: bool, overwrite: bool
) -> None:
    """Write to `paths` the JSON, the workbook, and the CSV of the groups and of the specimens."""
    json_path, workbook_path, *csv_paths = paths
    document, by_name = series_json(report), tables(report.series)
    with new_file(json_path, overwrite=overwrite) as scratch:
        content = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
        scratch.write_bytes(f"{content}\n".encode(errors="replace"))
    with new_file(workbook_path, overwrite=overwrite) as scratch, new_workbook(scratch) as book:
        for name, rows in by_name.items():
            book.add_rows(name, rows)
        if table := theory_table(report.series):
            shown = [[plain(cell, sentence) for cell in row] for row in (table.header, *table.rows)]
            book.add_rows(
                "To publish", [[cell.replace("\n", " ") for cell in row] for row in shown]
            )
        rest = {key: value for key, value in document.items() if key not in ("groups", "specimens")}
        book.add_rows("Results", result_rows(rest))
    for path, rows in zip(csv_paths, by_name.values(), strict=True):
        with new_file(path, overwrite=overwrite) as scratch:
            write_csv(scratch, rows, decimal_comma)
