"""The sentences of a buckling test's evaluation."""

from labtool.present.words import N_

SENTENCES: dict[str, str | tuple[str, str]] = {
    # Why the critical load is missing or not reliable
    "unreliable": N_("P_e^G is not reliable. {reason}"),
    "no-deflection": N_(
        "No column holds a usable deflection, or the strains of two opposite faces."
    ),
    "too-low": N_("The fit ends at {load:force}, only {share:percent} of the estimate."),
    "too-low/constant": N_("The load hardly changes."),
    "too-low/straight": N_("The {source:label} does not yet grow clearly faster than the load."),
    "too-low/wide": N_(
        "The interval reaches {reach:percent.1} from the value, mostly from the {largest:label}."
    ),
    "too-few-rows/loads": N_("There are fewer than {fewest} distinct loads."),
    "too-few-rows/rising": N_(
        "There are fewer than {fewest} distinct readings of {source:label} under rising load."
    ),
    "too-few-rows/window": N_(
        "There are fewer than {fewest} distinct readings of {source:label} in the chosen window."
    ),
    "too-few-rows/unchecked": N_("There are too few readings to check the curve."),
    "too-few-rows/rounded-peak": N_(
        "The column gave way with no clear curve or plateau, so the critical load may be much "
        "higher."
    ),
    "no-curve": N_("The readings do not follow a buckling curve."),
    "no-curve/source": N_("The {source:label} does not follow a buckling curve."),
    "no-curve/load": N_("The load leaps up and down from row to row."),
    "sensors/overshoot": N_("The column carried {load:force}, which is more than the estimate."),
    "estimates-differ": N_(
        "The deflection gives {deflection:force} but the strain {strain:force}. Check the sensors "
        "and the supports."
    ),
    "inelastic/plateau": N_(
        "The curve below the plateau points to a higher load, so the column may have crushed or "
        "crept rather than buckled."
    ),
    "inelastic/knee": N_(
        "The readings grow in step with the load and then give way, which looks like yielding or "
        "crushing rather than buckling."
    ),
    "inelastic/crushed": N_(
        "The plateau is at {share:percent} of A·f_c, so the column may have crushed."
    ),
    # Rows that were left out of the fit
    "seating": N_("Readings below {load:force} were left out as seating."),
    "yielding": N_(
        "Above {load:force} the column bends more than an elastic one: it yields, creeps or "
        "cracks. Those readings were left out."
    ),
    "stiffening": N_(
        "Above {load:force} the readings grow less than they should: a sensor nears its end, or "
        "the column touches something. They were left out."
    ),
    "outliers": N_("Readings that lie off the curve of the others were left out."),
    "failure": N_("The column gave way at {load:force}. Later readings were left out."),
    "unloading": N_("Readings under falling load were left out."),
    "hold": N_("Readings while the top load was held were left out."),
    "stepped": N_("The readings move in steps. Each step counts once."),
    "higher-modes": N_(
        "The strains show eccentricity or a higher mode, so the estimate from deflection was "
        "corrected by {change:deviation}."
    ),
    # The specimen and its bow
    "no-specimen": N_("Theory and k_c^G need a specimen file."),
    "specimen-differs": N_(
        "The test gives {ratio:number} times the P_e^G of the specimen file. Check the file's "
        "ends, length, section and E, and the unit of the load, before you use k_c^G."
    ),
    "no-bow": N_(
        "The readings give no bow, so k_c^G is known only with the code's. Measure the bow and "
        "put it in the specimen file."
    ),
    "no-bow/no-specimen": N_("The bow a needs a deflection curve, or strains and a specimen."),
    "bow-differs": N_(
        "The column bends as if its bow were {fitted:length}, but the specimen file says "
        "{measured:length}, which k_c^G uses. The load may be eccentric."
    ),
    "bow-differs/large": N_(
        "The fitted bow is {bow:length}, {share:percent} of the length. Check the units of the "
        "readings and the specimen's sizes before you use the bow or k_c^G."
    ),
    "bow-differs/strains": N_(
        "The fitted bow is {bow:length}, but the strains give {of_strain:length}. Check the units "
        "of the readings and the specimen's sizes before you use the bow or k_c^G."
    ),
    # The deformation method
    "no-deformation/no-gauges": N_("There is no deformation method: the gauges are missing."),
    "no-deformation/no-axial": N_(
        "There is no deformation method: the gauges give no axial strain."
    ),
    "no-deformation/unplaced": N_(
        "There is no deformation method: the faces of this section lie unequally far from its "
        "centroid, and the readings do not show which gauge is on which."
    ),
    "no-deformation/no-curve": N_(
        "The deformation method gives no k_c^G: the stress reached {reached:percent} of f_c, and "
        "the strains give no curve to extend."
    ),
    "no-deformation/early": N_(
        "The deformation method gives no k_c^G: the strains pass f_c by {load:force} already. "
        "Check their unit."
    ),
    "axial-stiffness": N_(
        "The mean strain gives {ratio:number} times the EA of the specimen file. Check the units "
        "of load and strain, the gauge factor, E and the section."
    ),
    "axial-stiffness/slip": N_(
        "The mean strain gives {ratio:number} times the EA of the specimen file. Perhaps "
        "{slip:label}. Check the units of load and strain, the gauge factor, E and the section."
    ),
    # The verdict. JSON has these in its text, and not as warnings.
    "finding/shear": N_(
        "It agrees with the theory with shear, P_e^G = {P_e_G:force}, and not with Euler's P_e = "
        "{P_e:force}."
    ),
    "finding/both": N_(
        "It agrees with both P_e^G = {P_e_G:force} and Euler's P_e = {P_e:force}, so this test "
        "cannot tell them apart."
    ),
    "finding/euler": N_(
        "It agrees with Euler's P_e = {P_e:force}, and not with the theory with shear, P_e^G = "
        "{P_e_G:force}."
    ),
    "finding/beside": N_(
        "It differs by {on_P_e_G:deviation} from P_e^G = {P_e_G:force}, and by {on_P_e:deviation} "
        "from Euler's P_e = {P_e:force}."
    ),
    "finding/neither": N_(
        "It differs by {on_P_e_G:deviation} from P_e^G = {P_e_G:force}, and by {on_P_e:deviation} "
        "from Euler's P_e = {P_e:force}, so it agrees with neither."
    ),
    "finding/another-column": N_(
        "It is {ratio:number} times P_e^G = {P_e_G:force}, so it agrees with neither that nor "
        "Euler's P_e = {P_e:force}. Check the ends, the dimensions and the unit of the load."
    ),
    "finding/exact": N_(
        "Theory took E and the section's sizes as exact, so the gap may come from there."
    ),
    "finding/exact-E": N_("Theory took E as exact, so the gap may come from there."),
    "finding/exact-sizes": N_(
        "Theory took the section's sizes as exact, so the gap may come from there."
    ),
    "finding/ends": N_(
        "The test implies an end constant C = {C:number}; the specimen's ends have {ideal:.3g}."
    ),
    "finding/southwell-finer": N_(
        "For k_c^G the Southwell method is the more precise here: ±{southwell:percent.1} against "
        "±{deformation:percent.1}."
    ),
    "finding/deformation-finer": N_(
        "For k_c^G the deformation method is the more precise here: ±{deformation:percent.1} "
        "against ±{southwell:percent.1}."
    ),
    "finding/methods-differ": N_(
        "The two differ by {gap:percent.1}, more than their intervals allow."
    ),
    "finding/failure": N_(
        "This {column_class:label} column failed at {load:force}. The nearest column curve is "
        "{curve}: the test differs by {gap:deviation} from its {theory:force}."
    ),
    "finding/restrained": N_(
        "The column carried more than the {load:force} at which it would buckle by the "
        "{mode:label} mode, so the rig must restrain that."
    ),
    "finding/rival": N_(
        "The peak is near the {load:force} of the {mode:label} mode, which may govern."
    ),
    "advice/load": N_("Load to at least {load:force.2}."),
    "advice/load-with-care": N_(
        "Load to at least {load:force.2}. Take care: theory has the column reach its strength at "
        "{capacity:force}."
    ),
    "advice/finer": N_("Use a finer sensor, or take more readings."),
    "advice/travel": N_(
        "Use a sensor with more travel, or mount it nearer to the start of its range."
    ),
    "advice/before-peak": N_("Take more readings before the peak, or test a more slender column."),
    "advice/readings": N_("Take at least eight readings, most of them at the higher loads."),
    "advice/columns": N_("Check the columns that were used, and that the sensors move freely."),
    "advice/sensors": N_("Check the sensors, and that the ends turn freely."),
    "advice/load-cell": N_("Calibrate the load cell, or use a better one."),
    "advice/zero": N_("Start recording before any load is on."),
    "advice/slender": N_("Test a more slender column, which stays elastic for longer."),
}
