"""The sentences of a series of tests, and of the plan on a blank sheet."""

from labtool.present.words import N_, NN_

SENTENCES: dict[str, str | tuple[str, str]] = {
    # Names that labtool gives
    "names/more": NN_("{count} more", "{count} more"),
    "group/all": N_("all"),
    "group/other": N_("other"),
    "group/length": N_("L = {size:length.g}"),
    "group/slenderness": N_("L/i = {size:number.g}"),
    # A list and its files
    "no-test": N_("Listed, but with no file of a test: {names:list}."),
    "no-row": N_("The list of specimens has no row for {names:list}."),
    "no-row/own": N_("The list of specimens has no row for {names:list}, so each uses its own."),
    "area-differs/listed": N_(
        "{file}: the area or second moment listed for {names:list} is not that of the shape and "
        "the sizes, which are what counts. Check the shape."
    ),
    "bad-row": N_("Left out: {fault}"),
    "saved-choices": N_("The choices that were saved in the window’s review are applied."),
    "saved-choices/series": N_(
        "The choices that were saved in the window’s review are applied to {names:list}."
    ),
    # Tests and groups
    "left-out/no-loading": N_("{file} shows no loading, and is left out."),
    "left-out/by-hand": N_("Left out of the series by its operator: {names:list}."),
    "left-out/no-result": N_(
        "Left out, since there is no result yet or none at all: {names:list}."
    ),
    "not-failed/series": N_(
        "No failure shows in {names:list}. Such a peak load is only as far as the test went: it "
        "gives no critical stress or characteristic load, and a long column is plotted at its "
        "P_e^G instead."
    ),
    "counted-twice": N_("Given more than once, and so counted: {names:list}."),
    "partly-simulated": N_("Simulated and measured tests are mixed in this series."),
    "mixed-group": N_(
        "Specimens differ in size within {groups:list}. The scatter is therefore not that of one "
        "kind of column, and there is no characteristic value."
    ),
    "mixed-group/webs": N_(
        "The webs differ in stiffness within {groups:list}, so there is no characteristic value. "
        "Give each web its class to have them summed up apart."
    ),
    "split-group": N_(
        "Specimens differ in material, ends, set-up or kind of test within {groups:list}, and "
        "are summed up apart."
    ),
    "unreliable/series": N_(
        "There is no reliable P_e^G for {names:list}, so none of it is in the means or the figures."
    ),
    "stray-value": N_(
        "{names:list}: over {times} times off the median of group “{group}”. Check for a typing "
        "error; nothing was left out."
    ),
    "small-group": N_("A group of under {fewest} has no characteristic value."),
    "no-comparison": N_(
        "The methods are not compared: that needs two tests with a reliable k_c^G by both."
    ),
    # Column curves
    "no-material": N_("Curves for “{name}”: C and the curves need the material."),
    "no-end-constant": N_(
        "Curves for “{name}”: C needs two or more long columns that agree, so none are drawn."
    ),
    "no-end-constant/stated": N_(
        "Curves for “{name}”: C needs two or more long columns that agree, so the stated ends are "
        "used."
    ),
    "implausible/end-constant": N_(
        "Curves for “{name}”: no ends give such a C. Check the units, the sizes and E."
    ),
    "class-values/series": N_(
        "Curves for “{name}”: E is the class’s mean. C is off by as much as the true E differs."
    ),
    "assumed-limit/stress": N_(
        "Curves for “{name}”: with no proportional limit given, a long column is one with an Euler "
        "stress under {share:percent} of f_c."
    ),
    "assumed-limit/slenderness": N_(
        "Curves for “{name}”: with no proportional limit given, a long column is one with l/i of "
        "{least} or more."
    ),
    "no-parabola": N_(
        "Curves for “{name}”: the parabola and Rankine–Gordon need the proportional limit."
    ),
    "no-slenderness": N_("Column curves need each specimen’s length and one section."),
    "no-slenderness/some": N_(
        "{names:list}: not on the column curves, which need a length and one section."
    ),
    # What happens at the load not to exceed
    "limit/critical": N_("There the load is {share:percent} of P_e^G."),
    "limit/other-axis": N_("There the load is {share:percent} of P_e^G about the other axis."),
    "limit/twist": N_("There the load is {share:percent} of the critical load in twist."),
    "limit/fibre": N_("There the outer fibre reaches {stress}."),
    "limit/fibre-other-axis": N_("There the outer fibre reaches {stress} about the other axis."),
    "limit/proportional": N_("the proportional limit"),
    "limit/web-proportional": N_("the web’s proportional limit"),
    "limit/strength": N_("{share:percent} of f_c"),
    "limit/web-strength": N_("{share:percent} of the web’s f_c"),
    "limit/alarm": N_("There channel {channel} reaches its alarm limit."),
    "limit/range": N_("There channel {channel} reaches its range."),
    # What to expect at the rig
    "expect/column": N_(
        "Stop sooner if y_max passes {deflection:length.2}. Failure is predicted at {load:force}."
    ),
    "expect/compression": N_(
        "That is A·f_c from the specimen file; timber often carries twice its class’s value. Take "
        "five readings below {load:force.2}, and more as the strain begins to run ahead."
    ),
    "expect/bending": N_(
        "The outer fibre is then at {share:percent} of f_c. Expect {deflection:length} at mid-span."
    ),
    "expect/beam": N_(
        "The mid-span deflection will then be {deflection:length.2} or more. Take off the "
        "transducers that the break could damage."
    ),
    "expect/local": N_("Expect {deflection:length} over the gauge length."),
    "rig-limit": N_(
        "The rig stops the test at {load:force.g}, before the predicted failure. {why}"
    ),
    "programme-beyond-limit": N_(
        "The programme goes beyond the load not to exceed, in the steps marked ▲."
    ),
    "programme-beyond-limit/stress": N_("The steps marked ▲ go beyond the load not to exceed."),
    "low-safe-load": N_(
        "The load not to exceed is only {share:percent} of P_e^G, and a reliable result usually "
        "needs {needed:percent}. A length of {length:length.g} would do."
    ),
    "low-safe-load/any-length": N_(
        "The load not to exceed is only {share:percent} of P_e^G, and a reliable result usually "
        "needs {needed:percent}. No other length was found that would do, so see to what sets "
        "that load."
    ),
    "offset-gauge": N_("Not on an outer face, so not evaluated from the typed table: {tags:list}."),
}
