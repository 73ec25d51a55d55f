"""The files of a series: its report, and its results for other programs."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from labtool.evaluation.series.evaluate import SeriesReport
from labtool.files import new_file
from labtool.present import provenance
from labtool.present.series.document import series_json, tables
from labtool.present.series.report import MOST_ROWS, more_in_json, sections
from labtool.present.words import tr
from labtool.recording.spreadsheet import new_workbook, write_csv
from labtool.sheets.render import Sheet
from labtool.sheets.spreadsheets import result_rows


def series_sheet(report: SeriesReport) -> Sheet:
    """Return the report of a series."""
    records = provenance.records_section(dict(list(report.checksums.items())[:MOST_ROWS]), None)
    rest = more_in_json(len(report.checksums), MOST_ROWS)
    closing = [replace(records, blocks=[*records.blocks, *rest]), provenance.signatures_section()]
    every, simulated = [*sections(report), *closing], report.series.simulated
    return Sheet("series", tr("Series report"), report.name, every, simulated, series_json(report))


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
        rest = {key: value for key, value in document.items() if key not in ("groups", "specimens")}
        book.add_rows("Results", result_rows(rest))
    for path, rows in zip(csv_paths, by_name.values(), strict=True):
        with new_file(path, overwrite=overwrite) as scratch:
            write_csv(scratch, rows, decimal_comma)
