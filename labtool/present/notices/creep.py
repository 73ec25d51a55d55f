"""The sentences of creep tests."""

from labtool.present.words import N_, NN_

SENTENCES: dict[str, str | tuple[str, str]] = {
    "no-deflection/creep": N_(
        "A creep test needs a column with the time, and one with the deflection."
    ),
    "too-few-rows/creep": N_("There are readings at fewer than {fewest} different times."),
    "no-loading/creep": N_("The readings show no load that was put on and then held."),
    "no-curve/creep": N_(
        "The deflection does not grow ever more slowly, as creep does. The member may be failing, "
        "or the load or the climate may have changed too much."
    ),
    "no-zero": N_(
        "The readings do not show the member before it was loaded, so the instantaneous "
        "deflection is not known."
    ),
    "no-load/dead-weights": N_(
        "The load was not measured. It is taken as constant from when the deflection stopped "
        "rising fast."
    ),
    "load-varies": N_(
        "For {share:percent} of the time, the load was over {tolerance:percent} away from its "
        "usual {load:force}."
    ),
    "jump/creep": N_(
        "After {days:number} days the deflection jumped by {size:percent} of the instantaneous "
        "one: a sensor was moved, the load was changed, or the member cracked."
    ),
    "gaps": NN_(
        "The readings have {count} gap, of {days:number} days.",
        "The readings have {count} gaps, of {days:number} days in all.",
    ),
    "unloading/creep": N_(
        "The member was unloaded after {days:number} days. Later readings were left out."
    ),
}
