"""The forms' words for keys and units. A key that is not listed is labelled by its own name."""

from labtool.units import Kind

# The first of each is offered first. Any other unit can be typed after the number.
UNITS = {
    Kind.FORCE: ("kN", "N", "lbf", "kip"),
    Kind.LENGTH: ("mm", "m", "in", "ft"),
    Kind.STRESS: ("MPa", "GPa", "psi", "ksi"),
    Kind.STRAIN: ("µm/m", "mm/m", "%"),
    Kind.TIME: ("s", "ms", "min", "h"),
    Kind.VOLTAGE: ("V", "mV"),
    Kind.BRIDGE_OUTPUT: ("mV/V", "µV/V"),
    Kind.MASS: ("kg", "g"),
    Kind.DENSITY: ("kg/m³", "g/cm³"),
    Kind.AREA: ("mm²", "cm²", "in²"),
    Kind.SECOND_MOMENT: ("mm⁴", "cm⁴", "in⁴"),
    Kind.WARPING_CONSTANT: ("mm⁶", "cm⁶", "in⁶"),
    Kind.ACCELERATION: ("m/s²", "g"),
    Kind.SOUND: ("FS",),
    Kind.TEMPERATURE: ("°C",),
    Kind.HUMIDITY: ("%",),
    Kind.LOAD_RATE: ("kN/s", "kN/min", "N/s"),
}

_LABELS = {
    "id": "Id",
    "test": "Kind of test",
    "bow": "Initial bow",
    "bow_offsets": "Bow as offsets",
    "at": "From the foot",
    "end_constant": "End constant C",
    "class": "Strength class",
    "E": "Modulus E",
    "G": "Shear modulus G",
    "f_c": "Strength f_c",
    "f_m": "Bending strength f_m",
    "G_R": "Rolling shear G_R",
    "G_R_05": "G_R_05, 5 % value",
    "E_05": "E_05, 5 % value",
    "G_05": "G_05, 5 % value",
    "f_c_k": "f_c_k, characteristic",
    "beta_c": "Straightness β_c",
    "results": "Companion results",
    "flange": "Flange thickness",
    "web": "Web thickness",
    "wall": "Wall thickness",
    "uncertainty": "Standard uncertainty",
    "baud": "Baud rate",
    "dtr": "DTR",
    "rts": "RTS",
    "nplc": "Mains cycles",
    "resource": "VISA resource",
    "manual": "Read by eye",
    "unit": "Unit of the readings",
    "limit": "Alarm limit",
    "tcp_port": "TCP port",
    "dtr_request": "Ask by DTR",
    "gamma_M1": "Partial factor γ_M1",
    "gamma_M": "Partial factor γ_M",
    "k_mod": "Factor k_mod",
    "braced": "Braced sideways",
    "serial": "Serial number",
    "library": "From the library",
    "reading_unit": "For readings in",
    "calibrated": "Calibrated on",
    "zero": "Zeroed",
    "force": "Force, times the load",
    "to": "To",
    "over": "Over a time of",
    "poisson": "Poisson's ratio",
}

# In place of the model's own description, if it has one.
HELP = {
    "braced": "Held about the other axis and in twist",
    "ends": "How the foot and the head are held",
    "bow": "Measured at mid-height before loading; without it, the code's bow is used",
    "end_constant": "Measured C in P_e = C·π²·EI/L²",
    "depth": "In the direction of the measured deflection",
    "turned": "It deflects along the width; a panel of layers then stands on edge",
    "interlayer": "A gap between the parts, which counts in the depth and carries nothing",
    "grain": "Whether the layer's grain runs along the member or across it",
    "class": "Fills in the properties that were not measured",
    "results": "Result files of compression, bending and vibration tests",
    "sensors_at": "From one end, in the order of the channels",
    "manual": "Typed in during the test",
    "preset": "Fills in the usual settings of a known device",
    "group": "Specimens of one group are averaged in a series",
    "time_unit": "What the time column counts in",
    "template": "A Typst file, in place of labtool's own layout",
    "simulated": "Marks every sheet as simulated",
    "yoke": "The deflection is net of the supports",
    "load_distance": "From each support to the nearer load",
    # Their labels say it all.
    **dict.fromkeys(("baud", "bridge", "serial", "calibrated", "calibration_due"), ""),
}

FAILURE_MODES = (
    "not loaded to failure",
    "buckling without fracture",
    "compression failure on the concave face",
    "tension failure on the convex face",
    "failure at a knot",
    "shear failure",
    "glue line or joint failure",
    "crushing at an end",
    "buckling about the other axis",
    "twisting",
)


def label_of(key: str) -> str:
    """Return the label of the field for `key`."""
    words = key.replace("_", " ") if len(key.partition("_")[0]) > 1 else key
    return _LABELS.get(key, words[:1].upper() + words[1:] if words[1:2].isalpha() else words)
