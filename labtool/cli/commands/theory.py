"""`labtool theory`: what theory predicts for a specimen."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from labtool.cli.flags import (
    DetailsFlag,
    FillInFlag,
    IdFlag,
    JsonFlag,
    LoadDurationFlag,
    OverwriteFlag,
    ServiceClassFlag,
    argument,
    option,
)
from labtool.cli.output import end_with, print_json
from labtool.cli.render import print_blocks

if TYPE_CHECKING:
    from labtool.workflows.specimens import Specimens


def _of_list(
    specimens: "Specimens", design: dict[str, object], as_json: bool, details: bool
) -> None:
    from labtool.present.listed import listed_blocks, listed_json, predictions_of

    rows = predictions_of(specimens.rows or (), **design)
    if as_json:
        print_json(listed_json(rows, specimens.journal.warnings))
    else:
        print_blocks(listed_blocks(rows, specimens.journal.warnings), details=details)
    end_with([row.fault for row, _ in rows if row.fault])


def command(
    specimen: Annotated[Path, argument("A specimen file, or a list of specimens.")],
    wanted: IdFlag = None,
    fill_in: FillInFlag = None,
    plot: Annotated[
        Path | None,
        option("FILE", "Save the load-deflection curve, and the mode of a varying member."),
    ] = None,
    service_class: ServiceClassFlag = None,
    load_duration: LoadDurationFlag = None,
    overwrite: OverwriteFlag = False,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Predict how a specimen will buckle: critical loads, factors and capacity."""
    from labtool.present.theory import prediction_blocks, prediction_json, prediction_plots
    from labtool.specimen.prediction import predict
    from labtool.workflows.specimens import load_specimens

    specimens = load_specimens([specimen, *filter(None, [fill_in])], wanted)
    design: dict[str, object] = {"service_class": service_class, "load_duration": load_duration}
    if specimens.rows and not plot:
        _of_list(specimens, design, as_json, details)
        return
    loaded = specimens.only().designed_for(**design)
    prediction = predict(loaded)
    prediction = replace(prediction, notices=(*specimens.journal.warnings, *prediction.notices))
    if plot:
        from labtool.sheets.figures import save_side_by_side

        save_side_by_side(prediction_plots(prediction), plot, overwrite=overwrite)
    if as_json:
        print_json(prediction_json(prediction))
    else:
        print_blocks(prediction_blocks(loaded, prediction), details=details)
