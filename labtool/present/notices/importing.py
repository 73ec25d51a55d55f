"""The sentences of reading other programs' files and lists of specimens."""

from labtool.present.words import N_, NN_

SENTENCES: dict[str, str | tuple[str, str]] = {
    # The file and its tables
    "cut-line": N_("The last line, {line}, is cut short and is left out."),
    "cut-line/file": N_("The file is cut short; its whole rows are read."),
    "several-tables": N_(
        "The file holds several tables. Table {read} is read, and not {others:list}."
    ),
    "several-tables/one": NN_("{number} ({name!r}, 1 row)", "{number} ({name!r}, {count} rows)"),
    "channels-left-out": N_(
        "These channels have another length or rate and are left out: {columns:quoted}."
    ),
    # Rows
    "lines-left-out": NN_(
        "Line {line} is left out: {reason}.",
        "{count} lines are left out, the first being line {line}: {reason}.",
    ),
    "line/header": N_("header"),
    "line/reading": N_("readings"),
    "line/specimen": N_("specimens"),
    "line/empty": N_("empty, or the rest of a cell with line breaks"),
    "line/comment": N_("comments"),
    "line/text": N_("titles and other text without numbers"),
    "line/settings": N_("settings or results outside the table"),
    "line/other-table": N_("another table"),
    "line/statistics": N_("statistics of the rows above"),
    "line/cut-short": N_("cut short at the end of the file"),
    "line/above-header": N_("readings above the header"),
    "line/lookalike": N_("rows like the table's own under another header"),
    "line/misfit": N_("numbers that do not fit the table's columns"),
    "line/uneven": N_("more or fewer cells than the other rows"),
    "line/numbering": N_("the numbers of the columns"),
    "line/other-title": N_("numbers under another title"),
    "line/sums": N_("the sums of the columns"),
    "joined-runs": N_(
        "The readings start again in line {line}. All rows are read as one test; if they are "
        "several, save each in a file of its own."
    ),
    "time-runs-back": N_(
        "Column {column!r} goes back in line {line}. The rows are read as one test, in the order "
        "of the file; check that they are not sorted, newest first, or of several tests."
    ),
    # Cells
    "numbers-in-brackets": N_("Numbers in brackets are read as negative, from line {line}."),
    "unreadable-cells": NN_(
        "Column {column!r}: 1 of {rows} cells is not a number and counts as missing, in line "
        "{line}{text}.",
        "Column {column!r}: {count} of {rows} cells are not numbers and count as missing, the "
        "first in line {line}{text}.",
    ),
    "invalid-values": NN_(
        "Column {column!r}: 1 of {rows} readings is marked as invalid or off scale and counts as "
        "missing, in line {line}.",
        "Column {column!r}: {count} of {rows} readings are marked as invalid or off scale and "
        "count as missing, the first in line {line}.",
    ),
    "invalid-values/row": NN_(
        "Column {column!r}: 1 of {rows} readings is marked as invalid or off scale and counts as "
        "missing, in row {line}.",
        "Column {column!r}: {count} of {rows} readings are marked as invalid or off scale and "
        "count as missing, the first in row {line}.",
    ),
    "damaged-column": NN_(
        "Column {column!r} is damaged in line {line}: a number has lost its decimal mark and "
        "gained thousands marks, as when a spreadsheet saves a file written with the other mark. "
        "1 cell cannot be trusted and counts as missing, and the column is not used unless it is "
        "named. Export the file again.",
        "Column {column!r} is damaged from line {line}: numbers have lost their decimal mark and "
        "gained thousands marks, as when a spreadsheet saves a file written with the other mark. "
        "{count} cells cannot be trusted and count as missing, and the column is not used unless "
        "it is named. Export the file again.",
    ),
    "percent-format": N_(
        "Column {column!r} is in per cent, and this .xls file has cells formatted as percentages, "
        "which hold a hundredth of what they show."
    ),
    # Names, units and roles
    "no-header": N_("No name or unit says what the columns hold."),
    "unnamed-columns": N_(
        "The header in line {line} has fewer names than the rows have cells. The names are taken "
        "from the left; check that they fit their columns."
    ),
    "conflicting-units/header": N_(
        "Column {column!r} has {one!r} in its name but {other!r} as its unit, so neither is taken."
    ),
    "conflicting-units/column": N_(
        "Column {column!r} is headed {one!r}, but the column of units beside it says {other!r}, "
        "so neither is taken."
    ),
    "conflicting-units/shifted": N_(
        "The units in the header that ends in line {line} do not line up with the names and "
        "readings, so none is taken. Mend the file, or check the names."
    ),
    "unknown-unit": N_("Column {column!r} is in {unit!r}, which does not suit what it measures."),
    "unknown-unit/none": N_("Column {column!r} has no unit."),
    "unreadable-cells/unit": NN_(
        "Column {column!r}: 1 of {rows} readings has no usable unit beside it and counts as "
        "missing, in line {line}.",
        "Column {column!r}: {count} of {rows} readings have no usable unit beside them and count "
        "as missing, the first in line {line}.",
    ),
    "date-serials": N_("Column {column!r} is read as a spreadsheet's dates, which count days."),
    "load-from-weights": N_(
        "Column {column!r} is a mass. Its weight under standard gravity is taken as the load, "
        "with no lever between."
    ),
    "load-summed": N_(
        "Column {column!r} is taken as the load added in each step, and is summed in {total!r}."
    ),
    "ambiguous-load/steps": N_(
        "Column {column!r} may hold the whole load, or the load added in each step, which is "
        "summed in {total!r}. It is not clear which of the two is the load."
    ),
    "empty-load": N_("Column {column!r} is empty; fill in the loads."),
    "ambiguous-load": N_("It is not clear which column is the measured load: {columns:quoted}."),
    "ambiguous-deflection": N_(
        "It is not clear whether the lateral deflection at mid-height is among these columns, so "
        "they are not used: {columns:quoted}."
    ),
    # Lists of specimens. `name` is a specimen's id in brackets, if it has one.
    "columns": N_("{file}: {columns:list}."),
    "columns/one": N_("{key} from “{column}”"),
    "statistics-skipped": N_("{file}: Skipped as statistics: {rows:list}."),
    "statistics-skipped/one": N_("line {line} ({label})"),
    "several-tables/list": N_(
        "{file}: the table in line {line} is not taken for a list of specimens, and is left out."
    ),
    "several-tables/same-ids": N_(
        "{file}: the table from line {line} on names the listed specimens again, and is left out. "
        "Move its columns into the list to have them used."
    ),
    "unused-columns": N_(
        "{file}: theory takes nothing from {columns:list}. If it should, head a modulus with E or "
        "G and a bow with Bow, or state the ends."
    ),
    "filled-down": N_(
        "{file}: Empty cells of column {column!r} take the value above them: {count} in all, the "
        "first in line {line}."
    ),
    "filled-down/merged": N_("{file}: Merged cells of column {column!r} hold for all their rows."),
    "not-filled-down": N_(
        "{file}: Empty cells of column {column!r} do not take the value above them. Write it in "
        "every row that it holds for."
    ),
    "not-filled-down/file": N_(
        "{file}: Empty cells of column {column!r} take the specimen file’s value, and not the one "
        "above them."
    ),
    "area-differs": NN_(
        "{file}: in 1 of {rows} rows, in line {line}, the stated area or second moment is not that "
        "of the sizes. The sizes of that row are not used, since the section must have another "
        "shape.",
        "{file}: in {count} of {rows} rows the stated area or second moment is not that of the "
        "sizes, the first in line {line}. The sizes of those rows are not used, since the section "
        "must have another shape.",
    ),
    "left-out/no-load": N_("{file}, line {line}{name} has no load and is left out."),
    "left-out/text": N_(
        "{file}, line {line}{name} has no load and is left out: it reads {text!r}."
    ),
    "left-out/no-id": N_("{file}, line {line} names no specimen, so it may be a mean: left out."),
    "unreadable-cells/list": N_("{file}, line {line}{name}: {columns:quoted} cannot be read."),
}
