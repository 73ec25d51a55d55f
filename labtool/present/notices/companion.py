"""The sentences of compression, bending and pull-out tests."""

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
    "implausible/strength": N_(
        "The strength is far from what such a specimen can have. Check the load's unit and the "
        "sizes in the specimen file."
    ),
    "erratic-load": N_("The load does not rise as it does in a test, so its peak is no strength."),
    "load-clipped": N_(
        "The load reads exactly {load:force} over and over, as a load cell does at the end of its "
        "range. The true peak may be higher."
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
    "sides-differ": N_(
        "{names:list} differ by {gap:percent} of their mean: the beam twists, or is loaded "
        "unevenly. Their mean is used."
    ),
    "under-load-differs": N_(
        "The deflection under the loads is {gap:deviation} off what the mid-span deflection "
        "implies. Check the loads' distance, and that no transducer reads the loads' indentation."
    ),
    "reactions-differ": N_(
        "The support reactions, from {names:list}, are {gap:deviation} off the load. Check the "
        "load cells' calibration, and that the load channel reads the sum of both loads."
    ),
    "reactions-differ/uneven": N_(
        "{names:list} differ by {gap:percent} of their mean: the loads are not placed "
        "symmetrically, so the greatest moment is higher than the one given."
    ),
    "no-stresses": N_("The stresses in the parts need each material's E and G."),
    "no-gauge-height": N_("Only the strain is given for {names:list}, since no height is known."),
    "no-gauge-height/count": N_(
        "The number of gauge heights is {heights}, but the gauges are {names:list}. Only their "
        "strain is given."
    ),
    "no-gauge-height/outside": N_(
        "Nothing carries stress at {height:length.g} above the bottom face, where {name} is said "
        "to be. Only its strain is given."
    ),
    "gauge-sign/beam": N_("The gauges read compression as positive; their sign was changed."),
    "no-splice": N_(
        "The splice's stiffness cannot be found: the beam's own bending explains the deflection, "
        "or the deflections contradict each other."
    ),
    "no-splice/no-moduli": N_(
        "The splice's stiffness needs the material's E and G, or a second kind of deflection."
    ),
    "splice-assumes-E": N_(
        "The splice's stiffness rests on the specimen file's E. With transducers under the loads, "
        "or a local deflection, it would not."
    ),
    # Pull-out
    "no-slip": N_("The slip modulus needs the slip, and no column holds it."),
    "no-slip/stand-in": N_(
        "The slip is taken from {names:list}. A machine's travel includes its own give and the "
        "free rod's stretch, so the slip modulus comes out low."
    ),
    "sides-differ/rod": N_(
        "{names:list} differ by {gap:percent} of their mean: the rod tilts, or they are at "
        "different places. Their mean is used."
    ),
    "rod-failed": N_("The rod itself failed, so the bond strength is at least the value given."),
    "rod-failed/likely": N_(
        "The readings suggest that the rod itself yielded or broke. If so, the bond strength is "
        "at least the value given."
    ),
    "timber-split": N_("The timber split, so a larger piece might give a higher bond strength."),
    "mode-unknown": N_("No failure mode is given. The bond is taken to have failed, not the rod."),
    "mode-unknown/words": N_(
        "The failure mode {text!r} does not say what failed. The bond is taken to have failed, "
        "not the rod."
    ),
}
