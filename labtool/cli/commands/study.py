"""`labtool study`: a section over a range of lengths."""

from pathlib import Path
from typing import Annotated, Any

from labtool.cli.flags import (
    BasisFlag,
    DecimalCommaFlag,
    DetailsFlag,
    FillInFlag,
    IdFlag,
    JsonFlag,
    OverwriteFlag,
    argument,
    option,
    switch,
)
from labtool.cli.output import end_with, print_json, print_saved
from labtool.cli.render import print_blocks
from labtool.errors import LabtoolError
from labtool.phrases import phrase


def command(
    specimens: Annotated[
        list[Path] | None,
        argument("Specimen files or lists: their sections, materials and ends."),
    ] = None,
    slenderness: Annotated[
        list[float] | None,
        option("NUMBER", "Repeatable. Default: 17.68, 20, 30 ... 100, 150.", limits=(1, 1000)),
    ] = None,
    basis: BasisFlag = None,
    precision: Annotated[
        float,
        option("PERCENT", "Per cent by which test and theory differ anyway.", limits=(0.01, 100)),
    ] = 2.0,
    kc_table: Annotated[bool, switch("--kc-table", "Give k_c against λ_rel instead.")] = False,
    plot: Annotated[Path | None, option("FILE", "Save a plot as .png, .svg or .pdf.")] = None,
    out: Annotated[Path | None, option("FILE", "Save the table as .csv or .xlsx.")] = None,
    decimal_comma: DecimalCommaFlag = False,
    wanted: IdFlag = None,
    fill_in: FillInFlag = None,
    overwrite: OverwriteFlag = False,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Show what shear costs at each slenderness, and at which lengths a test can detect it."""
    from labtool.present import design
    from labtool.specimen.study import factor_table, study
    from labtool.workflows.specimens import load_specimens

    if kc_table == bool(specimens):
        raise LabtoolError(phrase("name one or more specimen files, or else pass --kc-table"))
    errors: list[str] = []
    if specimens:
        read = [
            load_specimens([path, *filter(None, [fill_in])], wanted).each() for path in specimens
        ]
        loaded = [specimen for found, _ in read for specimen in found]
        errors = [fault for _, faults in read for fault in faults]
        end_with([] if loaded else errors)
        studies = [study(each, slenderness or (), basis, precision / 100) for each in loaded]
        shown: list[Any] = [design.study_section(each) for each in studies]
        plots = list(design.study_plots(studies))
        document = {"studies": [design.study_json(each) for each in studies]}
        table = [
            {"id": s["id"], "basis": s["basis"], **r}
            for s in document["studies"]
            for r in s["rows"]
        ]
    else:
        rows = factor_table()
        shown, plots = design.factor_blocks(rows), [design.factor_plot(rows)]
        document = design.factor_json(rows)
        table = document["rows"]
    if out:
        from labtool.sheets.spreadsheets import save_table

        cells = [list(table[0]), *(list(row.values()) for row in table)]
        save_table(cells, "Study", out, decimal_comma, overwrite)
    if plot:
        from labtool.sheets.figures import save_side_by_side

        save_side_by_side(plots, plot, overwrite=overwrite)
    if as_json:
        print_json(document)
    else:
        print_blocks(shown, details=details)
        print_saved([out] if out else [])
    end_with(errors)
