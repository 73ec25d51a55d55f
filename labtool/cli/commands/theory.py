from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labtool.cli.output import JsonFlag, OverwriteFlag, print_json, print_table, print_warnings, say
from labtool.notices import Legacy

if TYPE_CHECKING:
    from labtool.specimen.prediction import CurvePoint, Prediction
    from labtool.theory.column import Column


def command(
    specimen: Annotated[Path, typer.Argument(help="A specimen file.")],
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save the load-deflection curve, and the mode of a varying member."
        ),
    ] = None,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Predict how a specimen will buckle: critical loads, factors and capacity."""
    from labtool.specimen.model import load_specimen
    from labtool.specimen.prediction import predict

    loaded = load_specimen(specimen)
    prediction = predict(loaded.as_test("buckling"))
    if loaded.test != "buckling":
        message = f"This specimen is for a {loaded.test} test; here it is taken as a column."
        prediction = replace(
            prediction, notices=(Legacy("as-column", message), *prediction.notices)
        )
    if plot:
        from labtool.sheets.theory_figures import save_prediction_plot

        save_prediction_plot(prediction, plot, overwrite=overwrite)
    if as_json:
        print_json(prediction.to_json())
        return
    say(f"{loaded.id}: {loaded.length:g} mm long, {loaded.end_conditions.name}")
    say(f"Section: {loaded.section.describe()}")
    say(f"Material: {loaded.material.describe()}")
    if loaded.web_material:
        say(f"Web: {loaded.web_material.describe()}")
    _print(prediction)


def _cells(column: "Column") -> dict[str, str]:
    from labtool.specimen.prediction import load_text

    return {
        "Slenderness λ": f"{column.slenderness:.1f}",
        "P_e": load_text(column.P_e),
        "P_e^G, with shear": load_text(column.P_e_G),
        "k_c": f"{column.k_c:.4f}",
        "k_c^G, with shear": f"{column.k_c_G:.4f}",
        "Lost to shear, F(k)": f"{100 * column.F_k:.2f} %",
        "Bow": f"{column.bow:.3g} mm",
        "Capacity": load_text(column.capacity),
    }


def _curve_row(point: "CurvePoint") -> list[str]:
    from labtool.specimen.prediction import load_text

    low, high = point.model.low, point.model.high
    span = f"up to {high:.0f}" if high else f"from {low:.0f}" if low else "all"
    if not point.valid:
        return [point.title, span, "out of range", ""]
    return [point.title, span, f"{point.stress:.2f} MPa", load_text(point.load)]


def _print(prediction: "Prediction") -> None:
    bases = {"Measured": prediction.measured, "Characteristic": prediction.characteristic}
    cells = {basis: _cells(column) for basis, column in bases.items() if column}
    rows = [[label, *(basis[label] for basis in cells.values())] for label in cells["Measured"]]
    say()
    print_table(["", *cells], rows)
    if facts := prediction.facts():
        say()
        say("\n".join(f"{label}: {text}" for label, text in facts))
    if prediction.curves:
        say()
        header = ["Column curve", "Valid for L/i", "Critical stress", "Load"]
        print_table(header, map(_curve_row, prediction.curves), left=2)
    if prediction.notices:
        say()
        print_warnings(prediction.notices)
