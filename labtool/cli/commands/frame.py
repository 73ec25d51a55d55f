"""`labtool frame`: how a plane frame buckles, and what its members carry."""

from pathlib import Path
from typing import Annotated

from labtool.cli.flags import DetailsFlag, JsonFlag, OverwriteFlag, argument, option
from labtool.cli.output import print_json
from labtool.cli.render import print_blocks
from labtool.errors import located


def command(
    frame: Annotated[Path, argument("A frame file: its nodes, members and loads.")],
    plot: Annotated[
        Path | None, option("FILE", "Save a picture of the buckling mode, as .png or .svg.")
    ] = None,
    overwrite: OverwriteFlag = False,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Predict how a plane frame buckles, and check its members."""
    from labtool.present.frame import frame_blocks, frame_json, frame_plot
    from labtool.specimen.frame_file import load_frame
    from labtool.specimen.frame_prediction import predict_frame

    loaded = load_frame(frame)
    with located(frame):
        prediction = predict_frame(loaded)
    if plot:
        from labtool.sheets.figures import save_side_by_side

        save_side_by_side([frame_plot(prediction)], plot, overwrite=overwrite)
    if as_json:
        print_json(frame_json(prediction))
    else:
        print_blocks(frame_blocks(prediction), details=details)
