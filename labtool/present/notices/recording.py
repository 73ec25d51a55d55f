"""The sentences of checking a rig, recording a test and saving its sheet."""

from labtool.present.words import N_, NN_

SENTENCES: dict[str, str | tuple[str, str]] = {
    # Before a test
    "calibration-overdue": N_("The calibration of {channel} was due on {due}."),
    "shared-input": N_("{first} and {second} both read input {input} of {instrument}."),
    "no-load-channel": N_("No channel measures the load, so the test cannot be evaluated."),
    "range-too-small/load": N_(
        "The load is predicted to reach {predicted:force}, "
        "past the range of the sensor of {channel}, {reach:force}."
    ),
    "range-too-small/deflection": N_(
        "The deflection is predicted to reach {predicted:length}, "
        "past the range of the sensor of {channel}, {reach:length}."
    ),
    "range-too-small/strain": N_(
        "The strain is predicted to reach {predicted:strain}, "
        "past the range of the sensor of {channel}, {reach:strain}."
    ),
    "amplifier-range": N_(
        "{channel} is predicted to reach {predicted}, but {instrument} reads it only up to {reach}."
    ),
    "amplifier-range/sensor": N_(
        "{instrument} reads {channel} only up to {reach}, though its sensor goes to {whole}."
    ),
    "wrong-circuit": N_(
        "{channel} is a {needed} bridge, but input {input} of {instrument} is set to a "
        "{circuit} bridge."
    ),
    "sensor-copy-used": N_(
        "The rig's own copy of the sensor of {channel} is used, and may be out of date. "
        "The sensor library cannot give it: {cause}."
    ),
    "shared-sensor": N_("{first} and {second} both use the calibration of {sensor!r}."),
    # During a test
    "channel-dead": N_("{channel} gives no reading."),
    "channel-past-range": N_("{channel} is at the end of its sensor's range, so it may be wrong."),
    "channel-still": N_("{channel} does not move, though the other channels do."),
    # Calibrating a channel
    "sensitivity-changed": N_(
        "The same reading now gives {change:deviation}, which is more than a sensor drifts. "
        "Check the known values, and that this is the same sensor."
    ),
    "sensitivity-changed/sign": N_("The new calibration reverses the channel's sign."),
    "unchecked-fit": N_(
        "The curve goes through every point, so the residuals cannot show a wrong one."
    ),
    "poor-fit": N_(
        "Point {point} is {share:percent.1} of the span off the curve. "
        "Check its known value, and that the sensor was at rest."
    ),
    "not-monotonic": N_("The curve turns back between the points."),
    # A recording's files
    "unfinished": N_(
        "The recording is unfinished: it is still running or was cut off, "
        "and holds the readings up to that moment."
    ),
    "damaged-events": NN_(
        "{count} line of the event log is damaged, so a zero or a typed reading may be missing.",
        "{count} lines of the event log are damaged, so a zero or a typed reading may be missing.",
    ),
    "corrected": N_("The calibration was corrected on {day} ({reason}): {changes:list}."),
    "raw-changed": N_("{file} has been changed or cut since it was recorded."),
    "damaged-rows": NN_(
        "{count} damaged line of {file} was left out.",
        "{count} damaged lines of {file} were left out.",
    ),
    "clock-rate": N_(
        "A second on the clock of {instrument} took {took:time}, so times follow the computer's "
        "clock. Check the instrument's rate and its unit of time."
    ),
    # A recording's events. Their messages are stored text, which is quoted as it is.
    "event/timed": N_("at {time:time.g}, {message}"),
    "event/joined": N_("{first}; {second}"),
    "event/more": NN_("and {count} more", "and {count} more"),
    "instrument-lost": N_("An instrument was lost for a time: {events}."),
    "gap": N_("The readings have a gap: {events}."),
    "resumed": N_("Nothing was recorded for a time: {events}."),
    "clock-behind": N_("The gap was longer than it seems, so later times are too small: {events}."),
    "dropped-bytes": N_("Garbled data was left out: {events}."),
    "overflow": N_("Readings were lost on their way to labtool: {events}."),
    "overload": N_("Some readings are invalid: {events}."),
    "restart": N_("An instrument may have restarted: {events}."),
    "zero-shift": N_("A zero may have shifted: {events}."),
    "zero-failed": N_("A channel has no zero: {events}."),
    "zero-doubtful": N_("The zero is in doubt: {events}."),
    "zeroed-during-test": N_("Later values count from a new zero: {events}."),
    "instrument-error": N_("An instrument had a fault: {events}."),
    "sensor-range": N_("A sensor left its range: {events}."),
    "rows-dropped": N_("Readings could not be stored: {events}."),
    "calibration-overdue/logged": N_("A calibration was out of date: {events}."),
    "fault": N_("labtool met a fault of its own and recorded on: {events}."),
}
