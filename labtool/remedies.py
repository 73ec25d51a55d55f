"""What a user can do in labtool about a notice or an error.

A remedy is data, so that each face can offer its own way to carry it out. The words here name
flags and keys of files: the terminal, JSON and Python's exceptions use them. The window has its
own in `gui/remedies.py`, and a sheet leaves remedies out.
"""

from collections.abc import Mapping
from dataclasses import field

from labtool.frozen import frozen
from labtool.phrases import N_

# Each is a clause that can follow a semicolon or stand as a sentence.
TYPED_WORDS = {
    # Saving
    "overwrite": N_("choose another name, or pass --overwrite"),
    # Other people's files
    "trust-folder": N_(
        "to allow it, set the environment variable LABTOOL_TRUSTED_FOLDERS to {folder}"
    ),
    "allow-photo": N_('to allow it, pass --photo "{path}"'),
    "allow-file": N_("if you trust those choices, name each file yourself"),
    # Any setting
    "add-key": N_("add it"),
    "add-keys": N_("add {keys}"),
    "write-unit": N_('write it in quotes, like "{example}"'),
    "settle-comma": N_("write {decimal} or {whole}"),
    "give-reference-load": N_('add one to the programme, like reference = "40 kN"'),
    # The specimen
    "name-specimen": N_("pass --specimen"),
    "name-class": N_('add {keys}, or a class that has it, like class = "C24"'),
    "name-metal": N_('check its unit, or name a metal, like class = "steel"'),
    "add-table": N_("add the table, with {keys}"),
    "brace": N_("if the rig prevents that, put braced = true in the specimen file"),
    "state-design": N_("to apply them, pass --service-class and --load-duration"),
    "name-family": N_("if that is wrong, give the material a class or a family: {families}"),
    "add-font": N_('put one in a folder, and name that in the lab file: fonts = "folder"'),
    "state-uncertainty": N_("to judge it, fill in [uncertainty] in the specimen file"),
    "give-gauge-length": N_("give it as gauge_length in [{table}]"),
    "give-failure-mode": N_("if it did fail, say how with failure_mode in the specimen file"),
    "name-id": N_("pick one with --id, like --id {id}"),
    "name-material": N_("pass --material or --specimen"),
    "describe-specimens": N_("describe the specimens with --specimen"),
    # Columns of a file
    "number-columns": N_(
        "give them by number, like --load 2 --unit 2=kN --deflection 3 --unit 3=mm"
    ),
    "name-deflection": N_(
        "if so, name it with --deflection and the load with --load; movement along the axis is "
        "--travel"
    ),
    "name-one-load": N_("name one with --load"),
    "name-key": N_("name one with --column {key}=COL"),
    "give-unit": N_('give it like --unit "{column}={unit}"'),
    "give-right-unit": N_("give the right one with --unit"),
    "give-unit-or-scale": N_(
        'give the right one like --unit "{column}={unit}", or convert it with --scale'
    ),
    "give-calibration": N_('give its calibration like --scale "{column}=2.5 {unit}"'),
    "scale-per-cent": N_(
        'if these are such cells, save the file as .xlsx or give --scale "{column}=100"'
    ),
    "choose-table": N_("choose one with --table"),
    "give-decimal-mark": N_("give the decimal mark with --decimal point or --decimal comma"),
    "say-comma-separates": N_("if the commas part the cells, give --separator comma"),
    "say-numbers-are-whole": N_("if the readings are whole numbers, give --decimal point"),
    "give-as-specimen": N_("give a specimen with --specimen"),
    "name-shortening": N_("name the columns with --strain, or with --travel for extensometers"),
    "name-deflections": N_("name its column with --deflection or --local-deflection"),
    "name-slip": N_("name the transducers between rod and timber with --slip"),
    "name-what-failed": N_(
        'say what failed, like failure_mode = "rod", "adhesive", "timber" or "splitting"'
    ),
    "give-gauge-heights": N_(
        'list one for each gauge in [bending], like gauge_heights = ["0 mm", "110 mm"]'
    ),
    "name-supports": N_(
        "name its columns with --support, or put yoke = true in [bending] if it is taken off"
    ),
    "name-load": N_("name it with --load, and name every other column to be used"),
    "name-bending": N_(
        "if the file has them, name the columns with --deflection, --strain, --bending-strain or "
        "--travel"
    ),
    "give-units": N_("give each column's unit with --unit"),
    "name-vibration": N_("name each sensor's column with --acceleration"),
    "name-time": N_("name its column with --time"),
    "give-mass": N_('add one to the specimen file, like mass = "45 kg"'),
    "give-supports": N_('say which in [vibration], like supports = "free-free"'),
    "name-time-and-deflection": N_("name them with --time and --deflection"),
    # Choices of an evaluation
    "keep-zeros": N_("if the deflection was zeroed before loading, pass --zero as-recorded"),
    "give-load-zero": N_("give what the load reads when unloaded with --load-zero"),
    "keep-load-zero": N_("to count that load, pass --load-zero 0N"),
    "choose-window": N_("choose a straight part with --window"),
    # Recording
    "abandon-readings": N_("`labtool stop --abandon` gives them up"),
    # The rig
    "pick-sensor": N_("name the right one as the channel's `library`, or remove that key"),
    "use-larger-sensor": N_("use a sensor with a larger range, or stop short of it"),
    "widen-range": N_("give input {input} of {instrument} a larger range"),
    "set-circuit": N_(
        'write circuit = "{circuit}" for that input, unless an adapter completes the bridge'
    ),
    "check-sensor": N_("check its cable, and that its input is not overloaded"),
    "check-contact": N_("check that it is connected, in contact and free to move"),
    "give-load-role": N_('give one channel role = "load"'),
    "add-channel": N_("add a table such as [channels.load]"),
    "add-instrument": N_("add a table [instruments.{name}]"),
    "wire-channel": N_("add it, or manual = true for typed readings"),
    "give-channel-unit": N_('add one like unit = "{example}", or a sensor table with a type'),
    "add-sensor": N_("add a sensor table with a type, or calibrate the channel"),
    "choose-sensor-type": N_("add one of {types}"),
    "use-raw-unit": N_(
        'write unit = "{unit}", and a sensor table to turn that into another quantity'
    ),
    "give-fibre-distance": N_("give each gauge its fibre_distance in the rig file"),
}


@frozen
class Remedy:
    """`action` is a key of `TYPED_WORDS`, and `values` fill in its words."""

    action: str
    values: Mapping[str, object] = field(default_factory=dict, hash=False)
