"""The factors of EN 1995-1-1 for the design strength and the creep of timber."""

from labtool.theory.materials import Family

LOAD_DURATIONS = ("permanent", "long-term", "medium-term", "short-term", "instantaneous")
_SHELTERED = (0.6, 0.7, 0.8, 0.9, 1.1)
# k_mod of solid timber and glulam, by service class and then by load duration.
_K_MOD = {1: _SHELTERED, 2: _SHELTERED, 3: (0.5, 0.55, 0.65, 0.7, 0.9)}
K_DEF = {1: 0.6, 2: 0.8, 3: 2.0}  # the creep of solid timber and glulam, by service class
GAMMA_M = {Family.SOFTWOOD: 1.3, Family.HARDWOOD: 1.3, Family.GLULAM: 1.25}


def modification_factor(service_class: int, load_duration: str) -> float:
    """Return k_mod for solid timber and glulam."""
    return _K_MOD[service_class][LOAD_DURATIONS.index(load_duration)]
