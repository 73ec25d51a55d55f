"""The sentences of preparing readings, for every kind of test."""

from labtool.present.words import N_, NN_

SENTENCES: dict[str, str | tuple[str, str]] = {
    # The load
    "no-load": N_("No column holds the load."),
    "no-load/unit": N_("No column holds the load in a known unit."),
    "no-load/empty": N_("{name} has no valid reading."),
    "several-loads": N_("Of the load columns, only {name} was used."),
    "no-loading/constant": N_("{name} shows no loading: it is constant, or only noise."),
    "no-loading/below-zero": N_("{name} never rises above the zero that was chosen."),
    "load-sign": N_("Compression is negative in the file, so the load was turned."),
    "load-tared/tension": N_(
        "The load read {load:force} of tension at the start, which was taken off."
    ),
    "load-tared": N_(
        "The load read {load:force} at the start, which was taken off as a missing tare. If it "
        "was real load, the peak and P_e^G are {load:force} higher."
    ),
    "preload": N_("The readings begin at {load:force}, which was taken as real load."),
    "preload/doubtful": N_(
        "The readings begin at {load:force}, which was taken as real load. It may be a missing "
        "tare."
    ),
    "cycles": N_(
        "Of {cycles} load cycles, number {cycle} was evaluated, which rises to {load:force}."
    ),
    # Rows
    "too-few-rows/none": N_("There are no readings."),
    "too-few-rows/one": N_("There is only one reading."),
    "rows-sorted/time": N_("The rows were out of order, and were sorted by time."),
    "rows-sorted/load": N_("The rows were out of order, and were sorted by load."),
    "rows-averaged": N_(
        "The {rows} rows were averaged to {points} points, most finely where the readings move."
    ),
    "spikes": NN_(
        "{name}: {count} wild reading left out.", "{name}: {count} wild readings left out."
    ),
    # Sensors
    "tared": N_("{name} did not start from zero, and was tared."),
    "end-stop": N_(
        "{name} stopped moving at {load:force}: it is stuck, broken or at its end stop. Its later "
        "readings were left out."
    ),
    "jump": N_(
        "{name} jumped at {load:force}: it slipped, or the column cracked. Only {low:force} to "
        "{high:force} was used."
    ),
    "dead-channel/idle": N_("{name} does not follow the load, and was left out."),
    "dead-channel/empty": N_("{name} has no valid reading, and was left out."),
    "dead-channel/weak": N_("{name} barely moves, and was left out."),
    "dead-channel/short": N_("{name} covers too little of the test, and was left out."),
    "dead-channel/support": N_(
        "{name} has too few valid readings, so the supports' movement is still in y_max."
    ),
    "deflections-averaged": N_("y_max is the mean of {names:list}."),
    "transducers-differ": N_(
        "{names:list} differ by {gap:percent}. The column twists, or they are not all at "
        "mid-height; the fitted bow is then off."
    ),
    "supports": N_("y_max is net of the mean movement of {names:list}."),
    "deflection-sign": N_("The deflection runs negative, so its sign was turned."),
    "gauge-sign": N_("{name} is signed unlike {other}, so its sign was turned."),
}
