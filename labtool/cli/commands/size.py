"""`labtool size`: the section that a load needs."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from labtool.cli.flags import BasisFlag, DetailsFlag, JsonFlag, option
from labtool.cli.output import print_json
from labtool.cli.render import print_blocks
from labtool.errors import LabtoolError, located
from labtool.units import Kind, parse_quantity


def _positive(flag: str, text: str, kind: Kind) -> float:
    with located(flag):
        value = parse_quantity(text, kind)
    if value < 1e-6:
        raise LabtoolError(f"{flag}: must be greater than zero")
    return value


def command(
    specimen: Annotated[
        Path, typer.Argument(help="A specimen file: its length, ends, material and shape.")
    ],
    load: Annotated[str, option("FORCE", 'The load to carry, like "50 kN".')],
    by: Annotated[
        Literal["factor", "allowable-stress"],
        typer.Option(help="By the factor k_c^G, or by allowable stress on the column curves."),
    ] = "factor",
    vary: Annotated[
        list[str] | None,
        option("KEY", "A size to change, like depth; repeatable. Default: all, in proportion."),
    ] = None,
    step: Annotated[str, option("LENGTH", "Round sizes up to a multiple of this.")] = "1 mm",
    safety_factor: Annotated[
        float | None,
        option(
            "NUMBER",
            "Default: 1; by allowable stress 5 for timber and 3 for panels.",
            min=1,
            max=100,
        ),
    ] = None,
    basis: BasisFlag = None,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find the section that a load needs."""
    from labtool.present.design import sizing_blocks, sizing_json
    from labtool.specimen.model import load_specimen
    from labtool.specimen.sizing import size

    sizing = size(
        load_specimen(specimen),
        _positive("--load", load, Kind.FORCE),
        by,
        vary=vary or (),
        step=_positive("--step", step, Kind.LENGTH),
        safety_factor=safety_factor,
        basis=basis,
    )
    if as_json:
        print_json(sizing_json(sizing))
    else:
        print_blocks(sizing_blocks(sizing), details=details)
