"""`labtool theory`: what theory predicts for a specimen."""

from pathlib import Path
from typing import Annotated

import typer

from labtool.cli.flags import DetailsFlag, JsonFlag, OverwriteFlag, option
from labtool.cli.output import print_json
from labtool.cli.render import print_blocks


def command(
    specimen: Annotated[Path, typer.Argument(help="A specimen file.")],
    plot: Annotated[
        Path | None,
        option("FILE", "Save the load-deflection curve, and the mode of a varying member."),
    ] = None,
    overwrite: OverwriteFlag = False,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Predict how a specimen will buckle: critical loads, factors and capacity."""
    from labtool.present.theory import prediction_blocks, prediction_json, prediction_plots
    from labtool.specimen.model import load_specimen
    from labtool.specimen.prediction import predict

    loaded = load_specimen(specimen)
    prediction = predict(loaded)
    if plot:
        from labtool.sheets.figures import save_side_by_side

        save_side_by_side(prediction_plots(prediction), plot, overwrite=overwrite)
    if as_json:
        print_json(prediction_json(prediction))
    else:
        print_blocks(prediction_blocks(loaded, prediction), details=details)
