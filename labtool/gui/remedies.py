"""The window's own words for each remedy, naming its controls in place of flags and keys."""

import re

from labtool.errors import LabtoolError, describe
from labtool.gui.forms.wording import key_text
from labtool.notices import Notice
from labtool.present.notices import message
from labtool.present.words import N_, listed, tr, worded
from labtool.remedies import Remedy

WINDOW_WORDS = {
    # Saving
    "overwrite": N_("choose another name"),
    # Other people's files
    "trust-folder": N_("to allow it, start labtool with LABTOOL_TRUSTED_FOLDERS set to {folder}"),
    "allow-photo": N_("to allow it, press Add beside Photos and choose {path}"),
    "allow-file": N_("if you trust those choices, press Allow the outside files"),
    # Any setting
    "add-key": N_("fill this in"),
    "add-keys": N_("fill in {keys}"),
    "write-unit": N_("choose it, or type it like {example}"),
    "settle-comma": N_("write {decimal} or {whole}"),
    "give-reference-load": N_("edit the programme and fill in its Reference load"),
    # The specimen
    "name-specimen": N_("choose or enter one below"),
    "name-class": N_("choose a strength class, or fill in {keys}"),
    "name-metal": N_("check its unit, or choose a metal as the strength class"),
    "add-table": N_("fill in {keys}"),
    "brace": N_("if the rig prevents that, tick Braced sideways in the specimen"),
    "name-family": N_("if that is wrong, choose the material's strength class or family"),
    "add-font": N_("put one in a folder, and choose that as Fonts under Letterhead"),
    "state-uncertainty": N_("to judge it, fill in the specimen's standard uncertainties"),
    "give-gauge-length": N_("give it as the specimen's gauge length"),
    "give-failure-mode": N_("if it did fail, give the specimen a failure mode"),
    "name-id": N_("pick one of its rows, such as {id}"),
    "name-material": N_("give each specimen its material"),
    "describe-specimens": N_("give each specimen its length and section"),
    # Columns of a file
    "number-columns": N_("choose each one's role and unit under Columns"),
    "name-deflection": N_(
        "if so, choose its role under Columns; movement along the axis is travel"
    ),
    "name-one-load": N_("rename the columns, so that one is called Peak load"),
    "name-key": N_("rename all of them but one"),
    "give-unit": N_("give it under Columns"),
    "give-right-unit": N_("give the right one under Columns"),
    "give-unit-or-scale": N_("give the right unit, or a scale, under Columns"),
    "give-calibration": N_("give its calibration under Columns, as a scale like 2.5 {unit}"),
    "scale-per-cent": N_(
        "if these are such cells, save the file as .xlsx or give a scale of 100 under Columns"
    ),
    "choose-table": N_("choose the sheet or table under Columns"),
    "give-decimal-mark": N_("choose the decimal mark under Columns"),
    "say-comma-separates": N_("if the commas part the cells, choose that separator under Columns"),
    "say-numbers-are-whole": N_(
        "if the readings are whole numbers, choose the decimal point under Columns"
    ),
    "give-as-specimen": N_("open it as a specimen instead"),
    "name-shortening": N_("give them the role strain under Columns, or travel for extensometers"),
    "name-deflections": N_("choose it under Columns"),
    "name-slip": N_("give the transducers between rod and timber the role slip under Columns"),
    "name-what-failed": N_("give the specimen a failure mode: rod, adhesive, timber or splitting"),
    "give-gauge-heights": N_("fill in the specimen's gauge heights, one for each gauge"),
    "name-supports": N_(
        "choose its columns under Columns, or tick Yoke in the specimen if it is taken off"
    ),
    "name-load": N_("choose it under Columns"),
    "name-bending": N_("if the file has them, choose their roles under Columns"),
    "give-units": N_("give each column's unit under Columns"),
    "name-vibration": N_("give each sensor's column the role acceleration under Columns"),
    "name-time": N_("choose it under Columns"),
    "give-mass": N_("fill in one of them in the specimen"),
    "give-supports": N_("choose the specimen's supports"),
    "name-time-and-deflection": N_("choose them under Columns"),
    # Choices of an evaluation
    "keep-zeros": N_("if the deflection was zeroed before loading, set Zero to as recorded"),
    "give-load-zero": N_("enter what the load reads when unloaded as Unloaded"),
    "keep-load-zero": N_("to count that load, enter 0 as Unloaded"),
    # Recording
    "abandon-readings": N_("the window may be closed meanwhile"),
    "choose-window": N_("choose a straight part by dragging the band"),
    # The rig
    "pick-sensor": N_("choose the channel's sensor again under From the library"),
    "use-larger-sensor": N_("use a sensor with a larger range, or stop short of it"),
    "widen-range": N_("give input {input} of {instrument} a larger range"),
    "set-circuit": N_(
        "choose {circuit} as the channel's Circuit, unless an adapter completes the bridge"
    ),
    "check-sensor": N_("check its cable, and that its input is not overloaded"),
    "check-contact": N_("check that it is connected, in contact and free to move"),
    "give-load-role": N_("give one channel the role Load"),
    "add-channel": N_("add an instrument and its channels, or take an example"),
    "add-instrument": N_("add one, or tick Read by eye"),
    "wire-channel": N_("choose the {key}, or tick Read by eye"),
    "give-channel-unit": N_("choose the unit of the readings, or a sensor type"),
    "add-sensor": N_("choose a sensor type, or calibrate the channel"),
    "choose-sensor-type": N_("choose the sensor's type"),
    "use-raw-unit": N_("choose {unit}, and a sensor type to turn that into another quantity"),
    "give-fibre-distance": N_("give each gauge its fibre distance in the rig"),
}


def remedy_words(remedy: Remedy) -> str:
    """Return a remedy in the window's words, with any keys by their fields' translated labels."""
    values = dict(remedy.values)
    for name in values.keys() & {"key", "keys"}:
        keys = re.split(", | and ", str(values[name]))
        if (labels := list(map(key_text, keys))) != keys:
            values[name] = listed(labels)
    return tr(WINDOW_WORDS[remedy.action], **values)


def explained(trouble: Notice | BaseException) -> str:
    """Return a notice or an error with its remedy in the window's words."""
    if isinstance(trouble, Notice):
        return message(trouble, WINDOW_WORDS)
    if not isinstance(trouble, LabtoolError) or trouble.remedy is None:
        return worded(describe(trouble))
    return f"{worded(trouble.cause)}; {remedy_words(trouble.remedy)}"
