"""The sentences of vibration tests."""

from labtool.present.words import N_

SENTENCES: dict[str, str | tuple[str, str]] = {
    # The signal
    "too-few-rows/vibration": N_("A vibration needs more than {fewest} readings."),
    "no-vibration": N_("No column holds an acceleration or a sound."),
    "assumed-vibration": N_(
        "No column is known as an acceleration or a sound, so the vibration is taken from "
        "{names:quoted}."
    ),
    "silent-sensor": N_("No vibration is in {names:quoted}, so that is left out."),
    "no-time": N_("A frequency needs the time of each reading, and no column holds it."),
    "no-tap/silence": N_("The recording is silent. Check the sensor and its cable."),
    "no-tap": N_(
        "No tap stands out from the noise. Tap harder or nearer the sensor, and let each tap die "
        "away before the next."
    ),
    "no-mode": N_(
        "Nothing rings after the taps. Check that the specimen is free to move, and that the "
        "readings are several times as fast as its first frequency."
    ),
    "clipped": N_(
        "The signal is clipped: {samples} readings lie at the limit of the sensor or the recorder. "
        "That adds false frequencies and hides damping. Tap more lightly, or lower the gain."
    ),
    "blurred-peak": N_(
        "The peak at {frequency:frequency} is not one clear ring. Something may rattle, or two "
        "modes may lie close together."
    ),
    "steady-tones": N_("What sounds steadily at {tones:list} Hz, as mains hum does, is no mode."),
    # The stiffness
    "no-specimen/vibration": N_("E and G need the specimen’s sizes, mass and supports."),
    "no-mass": N_("E and G need the specimen’s mass or density."),
    "varying-section": N_("E and G need a specimen with one section along its length."),
    "assumed-supports": N_(
        "The specimen is taken to rest on pins at its ends. With free ends its first frequency is "
        "over twice as high."
    ),
    "sensor-positions": N_(
        "The specimen’s positions ({given}) are not as many as the sensors ({used}), so they are "
        "not used."
    ),
    "implausible/vibration": N_(
        "The frequencies give {times:number.2} times the stiffness expected of this material. "
        "Check the supports, the mass and the sizes, and that the tap was along the depth."
    ),
    "overhang": N_(
        "The span is only {span:percent} of the length, and the overhangs are not allowed for. "
        "Make it at least {least:percent}."
    ),
    "unsure-modes": N_(
        "The lowest bending mode may be at {one:frequency} or at {other:frequency}. Tap along the "
        "depth and on the centre line, so that the specimen neither twists nor bends the other way."
    ),
    "unsure-modes/alone": N_(
        "Only one bending mode was found, and it seems to be mode {number}. Check the supports, "
        "the mass and the sizes, and tap nearer the middle."
    ),
    "no-shear/one-mode": N_(
        "G needs a second bending mode, so E takes E/G = {ratio:number}. Tap and measure away "
        "from the middle to find one."
    ),
    "no-shear/slender": N_(
        "Shear changes these modes too little to give G, so E takes E/G = {ratio:number}."
    ),
    "crowded-spectrum": N_(
        "The peak at {frequency:frequency} may be a bending mode, but others near it could be too, "
        "so it is not used. A microphone close to the specimen hears less of the room."
    ),
    "two-modes": N_("G rests on two modes. A third would check it."),
    "imprecise/vibration": N_("The modes are too few or too uneven for: {labels:labels}."),
    "composite-section": N_(
        "The section has several materials or a joint that slips, so EI and α hold for it as a "
        "whole."
    ),
    # Under load
    "tapped-under-load": N_(
        "The modes are those under an axial load of {load:force}. The stiffness allows for it."
    ),
    "too-few-loads": N_(
        "P_e^G needs the first frequency at {fewest} loads or more, and it was found at {found}."
    ),
    "frequency-steady": N_(
        "The first frequency does not fall as the load rises, so it gives no P_e^G. The load must "
        "be the axial one."
    ),
    "short-line": N_(
        "The loads span {reach:percent} of P_e^G and give it to ±{half_width:percent}. Tap at "
        "more loads, up to about half of it."
    ),
    "pins-stick": N_(
        "Unloaded, the column rings at {measured:frequency}, which is {gap:percent} above the "
        "{theory:frequency} of theory. Pins that stick under a light tap act as fixed ends, and "
        "put P_e^G and E far too high."
    ),
    "frequency-slope": N_(
        "The fall of f² with the load is {gap:deviation} off that of a pinned column of this mass "
        "and length. Check the pins, the mass and the load’s calibration."
    ),
    "pins-unchecked": N_(
        "Without the specimen’s mass and E, nothing shows whether the pins turned. If they stuck, "
        "P_e^G is far too high."
    ),
    "compare-southwell": N_(
        "P_e^G from the frequencies rests on the dynamic stiffness, and pins that stick a little "
        "raise it. Compare it with Southwell’s."
    ),
    # Before the test
    "expect/vibration": N_(
        "Tap along the depth at a fifth of the length, five times, and let each tap die away. "
        "Read at {rate:frequency.2} or faster."
    ),
    "limit/taps": N_("For P_e^G, tap at four or more axial loads up to that."),
    # In another specimen's material
    "dynamic-properties": N_(
        "Dynamic values, from a vibration test: {symbols:list}. In timber they are usually some "
        "per cent above the static ones, and so is the critical load."
    ),
}
