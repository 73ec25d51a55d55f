"""`labtool size`: the section that a load needs."""

from pathlib import Path
from typing import Annotated, Literal

from labtool.cli.flags import (
    BasisFlag,
    DetailsFlag,
    FillInFlag,
    Flag,
    IdFlag,
    JsonFlag,
    LoadDurationFlag,
    ServiceClassFlag,
    argument,
    option,
    positive,
)
from labtool.cli.output import print_json
from labtool.cli.render import print_blocks
from labtool.units import Kind


def command(
    specimen: Annotated[Path, argument("A specimen file: its length, ends, material and shape.")],
    load: Annotated[str, option("FORCE", 'The load to carry, like "50 kN".')],
    by: Annotated[
        Literal["factor", "allowable-stress"],
        Flag("By the factor k_c^G, or by allowable stress on the column curves."),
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
            limits=(1, 100),
        ),
    ] = None,
    service_class: ServiceClassFlag = None,
    load_duration: LoadDurationFlag = None,
    basis: BasisFlag = None,
    wanted: IdFlag = None,
    fill_in: FillInFlag = None,
    details: DetailsFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find the section that a load needs."""
    from labtool.present.design import sizing_blocks, sizing_json
    from labtool.specimen.sizing import size
    from labtool.workflows.specimens import load_specimens

    loaded = load_specimens([specimen, *filter(None, [fill_in])], wanted).only()
    sizing = size(
        loaded.designed_for(service_class=service_class, load_duration=load_duration),
        positive("--load", load, Kind.FORCE),
        by,
        vary=vary or (),
        step=positive("--step", step, Kind.LENGTH),
        safety_factor=safety_factor,
        basis=basis,
    )
    if as_json:
        print_json(sizing_json(sizing))
    else:
        print_blocks(sizing_blocks(sizing), details=details)
