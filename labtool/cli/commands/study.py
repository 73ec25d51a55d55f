import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from labtool.cli.output import JsonFlag, OverwriteFlag, print_json, print_table, print_warnings, say
from labtool.errors import LabtoolError

if TYPE_CHECKING:
    from labtool.workflows.study import Study


def command(
    specimens: Annotated[
        list[Path] | None,
        typer.Argument(help="Specimen files: their sections, materials and ends."),
    ] = None,
    slenderness: Annotated[
        list[float] | None,
        typer.Option(
            metavar="NUMBER",
            min=1,
            max=1000,
            help="Repeatable. Default: 17.68, 20, 30 ... 100, 150.",
        ),
    ] = None,
    basis: Annotated[
        Literal["measured", "characteristic"] | None,
        typer.Option(help="Default: characteristic, where the material has such values."),
    ] = None,
    precision: Annotated[
        float,
        typer.Option(
            metavar="PERCENT",
            min=0.01,
            max=100,
            help="Per cent by which test and theory differ anyway.",
        ),
    ] = 2.0,
    kc_table: Annotated[
        bool, typer.Option("--kc-table", help="Give k_c against λ_rel instead.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a plot as .png or .svg.")
    ] = None,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Show what shear costs at each slenderness, and at which lengths a test can detect it."""
    from labtool.specimen.model import load_specimen
    from labtool.theory.study import SLENDERNESSES
    from labtool.workflows.study import study

    if kc_table == bool(specimens):
        raise LabtoolError("name one or more specimen files, or else pass --kc-table")
    if any(map(math.isnan, [precision, *(slenderness or ())])):
        raise LabtoolError("--slenderness and --precision take numbers")
    if not specimens:
        _factor_table(plot, overwrite, as_json)
        return
    studies = [
        study(load_specimen(path), slenderness or SLENDERNESSES, basis, precision / 100)
        for path in specimens
    ]
    if plot:
        from labtool.sheets.theory_figures import save_study_plot

        mixed = len({each.basis for each in studies}) > 1
        named = [(f"{s.id}, {s.basis}" if mixed else s.id, s.columns) for s in studies]
        save_study_plot(named, plot, overwrite=overwrite)
    if as_json:
        print_json({"studies": [each.to_json() for each in studies]})
        return
    for each in studies:
        _print(each)


def _print(study: "Study") -> None:
    say(f"{study.id}, on the {study.basis} basis with the code's bow")
    print_table(
        ["λ", "L [mm]", "k_c", "k_c^G", "F(k) [%]", "F(n) [%]"],
        (
            f"{c.slenderness:.2f} {c.length:.0f} {c.k_c:.4f} {c.k_c_G:.4f} "
            f"{100 * c.F_k:.2f} {100 * c.F_n:.2f}".split()
            for c in study.columns
        ),
        left=0,
    )
    say(study.advice())
    print_warnings(study.notices)
    say()


def _factor_table(plot: Path | None, overwrite: bool, as_json: bool) -> None:
    from labtool.workflows.study import TABLE_LAMBDA_REL, factor_table

    factors = factor_table()
    if plot:
        from labtool.sheets.theory_figures import save_factor_plot

        save_factor_plot(TABLE_LAMBDA_REL, factors, plot, overwrite=overwrite)
    header = ["lambda_rel", *(f"k_c_{name}" for name in factors)]
    rows = list(zip(TABLE_LAMBDA_REL, *factors.values(), strict=True))
    if as_json:
        print_json({"rows": [dict(zip(header, row, strict=True)) for row in rows]})
        return
    cells = ([f"{row[0]:.2f}", *(f"{k_c:.4f}" for k_c in row[1:])] for row in rows)
    print_table(["λ_rel", *(f"k_c, {name}" for name in factors)], cells, left=0)
