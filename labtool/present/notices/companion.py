"""The sentences of compression and bending tests."""

from labtool.present.words import N_

SENTENCES: dict[str, str | tuple[str, str]] = {
    "too-few-rows/line": N_(
        "No line can be fitted to {name:label}: it needs {fewest} readings under load that grow "
        "with the load."
    ),
    "too-few-rows/line-window": N_(
        "No line can be fitted to {name:label}: it needs {fewest} readings from {window[0]:force} "
        "to {window[1]:force} that grow with the load."
    ),
    "not-straight": N_(
        "The slope of {name:label} changes by {bend:percent} over the loads that were fitted."
    ),
    "imprecise": N_("The readings are too few or too coarse for: {labels:labels}."),
    "implausible": N_(
        "The stiffness is far from what this material can have. Check the columns' units, the "
        "sensors' calibration and the sizes in the specimen file."
    ),
    # Compression
    "no-strain": N_("E_E needs the shortening, and no column holds it."),
    "one-face": N_(
        "Only {name} gives the strain. Unless it averages two faces, any bending is in E_E."
    ),
    "faces-averaged": N_("The strain is the mean of {names:list}."),
    "faces-differ": N_(
        "{names:list} differ by {gap:percent} of their mean: the load is eccentric."
    ),
    "faces-differ/opposed": N_(
        "{names:list} differ by {gap:percent} of their mean: one is in tension or lies across the "
        "axis."
    ),
    "whole-length": N_(
        "The strain is {name} over the whole length. A machine's travel includes its own give, so "
        "E_E comes out low. Extensometers need their gauge length."
    ),
    "no-proportional-limit": N_(
        "There is no proportional limit: the strain stays within {tolerance:number.g} % of the "
        "straight line up to the peak, or as far as it was measured."
    ),
    "no-failure": N_("The readings show no failure, so the strength is at least the value given."),
    "too-slender": N_(
        "The specimen is {ratio:.0f} times as long as it is thick, so it may have buckled below "
        "its strength."
    ),
    "two-materials": N_(
        "The results are means over two materials, and hold for neither. Test each alone."
    ),
    # Bending
    "no-deflection/beam": N_("EI needs a deflection."),
    "no-settlement": N_("The supports' settlement was not measured, so it counts as deflection."),
    "one-support": N_("Only {name} was measured; the other support is taken to settle alike."),
    "supports/mid-span": N_("The mid-span deflection is net of the mean of {names:list}."),
    "no-gauge-length": N_("The local deflection is not used, since its gauge length is not known."),
    "no-shear/no-mid-span": N_("α needs the mid-span deflection as well as the local one."),
    "no-shear/assumed": N_(
        "Without a local deflection α is not measured: EI takes α from the specimen file."
    ),
    "no-shear/included": N_(
        "Without a local deflection α is not measured: EI includes shear, and so is low."
    ),
    "no-shear/none-left": N_(
        "α cannot be found: bending alone explains the mid-span deflection, or more. Check the "
        "gauge length. A shorter span shows shear better."
    ),
    "little-shear": N_(
        "Shear is too small a part of the deflection to be measured well; shorten the span."
    ),
    "implausible/shear": N_(
        "Shear alone would give more than the deflection. Check G and the units."
    ),
    "joint": N_("γ and K rest on the specimen file's E. Slip is part of α."),
    "no-joint/no-moduli": N_("γ and K need the material's E and G in the specimen file."),
    "no-joint/outside": N_(
        "EI is not between that of loose and of glued parts, so there is no γ. Check E."
    ),
}
