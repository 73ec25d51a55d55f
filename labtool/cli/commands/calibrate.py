"""`labtool calibrate`: fit a channel's curve to known values."""

import sys
import time
from typing import TYPE_CHECKING, Annotated

from labtool.cli.flags import RigArgument, argument, option, switch
from labtool.cli.output import complain, say
from labtool.cli.render import print_blocks, print_warnings
from labtool.errors import LabtoolError, located
from labtool.phrases import phrase
from labtool.present.blocks import Table
from labtool.present.numbers import measured
from labtool.present.words import N_, tr

if TYPE_CHECKING:
    from labtool.acquisition.check import Average, ConnectionCheck
    from labtool.config.rig import ChannelSetup, Rig
    from labtool.workflows.calibrate import CalibrationFit, Point

_POLL_SECONDS = 0.05


def command(
    rig_file: RigArgument,
    channel: Annotated[str, argument("The channel's name.")],
    curve: Annotated[str, option("NAME", "line, quadratic, cubic or table.")] = "line",
    given: Annotated[
        list[str] | None,
        option(
            "READING=VALUE",
            "A point that is known already, like '1.002=50 kN'. Nothing is then measured.",
            "--point",
        ),
    ] = None,
    uncertainty: Annotated[
        str | None, option("SHARE", "Standard uncertainty of the known values, like 0.1%.")
    ] = None,
    due: Annotated[str | None, option("DATE", "When this calibration ends.")] = None,
    save: Annotated[bool, switch("--save", "Save to the rig file unasked.")] = False,
) -> None:
    """Calibrate a channel with known loads or gauge blocks."""
    from labtool.acquisition.bench import set_up
    from labtool.config.model import known_name
    from labtool.config.values import day, share
    from labtool.workflows import calibrate

    try:
        curve = known_name(curve, calibrate.CURVES, N_("curve"))
        reference, last_day = share(uncertainty) if uncertainty else None, day(due) if due else None
    except ValueError as error:
        raise LabtoolError(str(error)) from None
    rig, name, setup = calibrate.rig_to_calibrate(rig_file, channel)
    points, noises = (_given_points(given, setup), []) if given else _measure(rig, name, setup)
    # So that points which took an hour to measure need not be measured again.
    flags = "" if given else "".join(f' --point "{x:.9g}={value}"' for x, value in points)
    try:
        fit = calibrate.fit_calibration(
            setup, points, curve, reference_uncertainty=reference, due=last_day, noises=noises
        )
    except LabtoolError as error:
        raise LabtoolError(
            phrase("{error}. The points were{flags}", error=error, flags=flags) if flags else error
        ) from None
    _print_fit(points, fit)
    raw_unit = set_up(rig).calibration.channels[name].raw_unit
    say()
    print_blocks(calibrate.comparison(setup, fit, points, raw_unit))
    if save or (
        not given and _ask(tr("Save to {path}?", path=rig_file) + " [y/N] ").lower() in ("y", "yes")
    ):
        if stored := calibrate.update_library(fit.channel, raw_unit):
            say(tr("Saved the calibration to {stored!r} in the sensor library", stored=stored))
        calibrate.save_calibration(rig_file, name, fit)
        say(tr("Saved the calibration of {name} to {rig_file}", name=name, rig_file=rig_file))
    else:
        say(tr("Not saved. To save it, run this again with --save{flags}", flags=flags))


def _ask(prompt: str) -> str:
    try:
        answer = input(prompt)
    except EOFError:
        answer = ""
    if not sys.stdin.isatty():
        say(answer)
    return answer.strip()


def _given_points(texts: list[str], setup: "ChannelSetup") -> list["Point"]:
    from labtool.units import UnitError, parse_number
    from labtool.workflows.calibrate import known_value

    points: list[Point] = []
    for text in texts:
        reading, equals, value = text.partition("=")
        with located(f"--point {text!r}"):
            if not equals:
                raise UnitError(phrase("write the reading and its known value, like '1.002=50 kN'"))
            number = parse_number(reading)
        points.append((number, known_value(value, setup, points)))
    return points


def _measure(rig: "Rig", name: str, setup: "ChannelSetup") -> tuple[list["Point"], list[float]]:
    """Ask for known values and measure each. Return the points and the noise of each reading."""
    from labtool.acquisition.check import ConnectionCheck
    from labtool.workflows.calibrate import known_value
    from labtool.workflows.simulated import simulating_if_asked

    if setup.instrument is None:
        raise LabtoolError(
            phrase("{name} is read by eye; give its points with --point READING=VALUE", name=name)
        )
    points: list[Point] = []
    noises: list[float] = []
    with simulating_if_asked(rig) as (wired, _), ConnectionCheck(wired) as check:
        while not (status := check.report().instruments[setup.instrument]).connected:
            if status.problem:
                raise LabtoolError(f"{setup.instrument}: {status.problem}")
            time.sleep(_POLL_SECONDS)
        say(tr("Apply a known value, let it settle, and type it with its unit."))
        say(tr("'undo' takes back the last point, and an empty line ends."))
        while text := _ask(tr("Point {number}: ", number=len(points) + 1)):
            try:
                if text.lower() == "undo":
                    del points[-1:], noises[-1:]
                    continue
                value = known_value(text, setup, points)
                average = _averaged(check, name)
                points.append((average.mean, value))
                noises.append(average.noise)
            except LabtoolError as error:
                complain(tr("Not taken: {error}", error=error))
        print_warnings(check.report().warnings)
    return points, noises


def _averaged(check: "ConnectionCheck", name: str) -> "Average":
    since = check.now()
    while (average := check.average(name, since)) is None:
        time.sleep(_POLL_SECONDS)
    say(tr("  reading {mean:.7g}, noise {noise:.2g}", mean=average.mean, noise=average.noise))
    if average.drift:
        say(
            tr(
                "  Warning: it moved by {drift:.2g} meanwhile; type 'undo' to take it back.",
                drift=average.drift,
            )
        )
    return average


def _print_fit(points: list["Point"], fit: "CalibrationFit") -> None:
    columns = zip(points, fit.known, fit.fitted, fit.residuals, strict=True)
    # Rounded to the span, so that an exact fit shows no floating-point dust.
    step = 1e-9 * (max(fit.known) - min(fit.known))
    rows = [
        (
            str(n),
            measured(point[0], None, 7),
            *(measured(round(x / step) * step, None, 6) for x in values),
        )
        for n, (point, *values) in enumerate(columns, 1)
    ]
    headings = (f"{word} [{fit.unit}]" for word in (tr("Known"), tr("Fitted"), tr("Residual")))
    say()
    print_blocks([Table((tr("Point"), tr("Reading"), *headings), rows, "lrrrr")])
    say()
    say(
        tr(
            "The largest residual is {worst_share:.3f} % of the span.",
            worst_share=100 * fit.worst_share,
        )
    )
    print_warnings(fit.warnings)
