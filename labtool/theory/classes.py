"""Named materials: timber strength classes, wood-based panels and metals. Values in MPa."""

from labtool.frozen import frozen
from labtool.theory.ends import TESTED_BETWEEN_PLATES
from labtool.theory.materials import Family

MEAN_TO_5_PERCENT_G = 1.5


@frozen
class MaterialClass:
    """Tabulated values. One that is None must come from the specimen file."""

    family: Family
    G: float
    E: float | None = None
    f_c: float | None = None  # the mean of a panel, the characteristic value of the others
    proportional_limit: float | None = None
    E_05: float | None = None
    G_05: float | None = None
    f_c_k: float | None = None
    C_between_plates: float = TESTED_BETWEEN_PLATES
    f_m_k: float | None = None


# f_c,0,k, E_0,mean, E_0,05, G_mean and G_05 of EN 338 and EN 14080.
_TIMBER = {
    "C14": (16, 7000, 4700, 440, None),
    "C16": (17, 8000, 5400, 500, None),
    "C18": (18, 9000, 6000, 560, None),
    "C20": (19, 9500, 6400, 590, None),
    "C22": (20, 10000, 6700, 630, None),
    "C24": (21, 11000, 7400, 690, None),
    "C27": (22, 11500, 7700, 720, None),
    "C30": (24, 12000, 8000, 750, None),
    "C35": (25, 13000, 8700, 810, None),
    "C40": (27, 14000, 9400, 880, None),
    "C45": (29, 15000, 10100, 940, None),
    "C50": (30, 16000, 10700, 1000, None),
    "D18": (18, 9500, 8000, 590, None),
    "D24": (21, 10000, 8400, 630, None),
    "D27": (22, 10500, 8800, 660, None),
    "D30": (24, 11000, 9200, 690, None),
    "D35": (25, 12000, 10100, 750, None),
    "D40": (27, 13000, 10900, 810, None),
    "D45": (29, 13500, 11300, 840, None),
    "D50": (30, 14000, 11800, 880, None),
    "D55": (32, 15500, 13000, 970, None),
    "D60": (33, 17000, 14300, 1060, None),
    "D65": (35, 18500, 15500, 1160, None),
    "D70": (36, 20000, 16800, 1250, None),
    "D75": (37, 22000, 18500, 1380, None),
    "D80": (38, 24000, 20200, 1500, None),
    "GL20h": (20, 8400, 7000, 650, 540),
    "GL22h": (22, 10500, 8800, 650, 540),
    "GL24h": (24, 11500, 9600, 650, 540),
    "GL26h": (26, 12100, 10100, 650, 540),
    "GL28h": (28, 12600, 10500, 650, 540),
    "GL30h": (30, 13600, 11300, 650, 540),
    "GL32h": (32, 14200, 11800, 650, 540),
    "GL20c": (18.5, 10400, 8600, 650, 540),
    "GL22c": (20, 10400, 8600, 650, 540),
    "GL24c": (21.5, 11000, 9100, 650, 540),
    "GL26c": (23.5, 12000, 10000, 650, 540),
    "GL28c": (24, 12500, 10400, 650, 540),
    "GL30c": (24.5, 13000, 10800, 650, 540),
    "GL32c": (24.5, 13500, 11200, 650, 540),
}
_TIMBER_FAMILIES = {"C": Family.SOFTWOOD, "D": Family.HARDWOOD, "G": Family.GLULAM}


def _metal(family: Family, E: float, G: float, strength: float) -> MaterialClass:
    return MaterialClass(family, G, E, strength, E_05=E, G_05=G, f_c_k=strength)


def _steel(yield_strength: float) -> MaterialClass:
    return _metal(Family.STEEL, 210_000, 81_000, yield_strength)


def _aluminium(proof_strength: float) -> MaterialClass:
    return _metal(Family.ALUMINIUM, 70_000, 27_000, proof_strength)


CLASSES = {
    **{
        name: MaterialClass(
            _TIMBER_FAMILIES[name[0]],
            G,
            E,
            f_c,
            E_05=E_05,
            G_05=G_05,
            f_c_k=f_c,
            f_m_k=int(name.strip("CDGLhc")),
        )
        for name, (f_c, E, E_05, G, G_05) in _TIMBER.items()
    },
    "beech-plywood-10": MaterialClass(Family.PANEL, 550, 8227, 45.0, proportional_limit=27.86),
    "particle-board-8": MaterialClass(Family.PANEL, 860, 2260, 13.0, proportional_limit=8.1),
    "particle-board-16": MaterialClass(
        Family.PANEL, 860, 2493, 13.0, proportional_limit=8.2, C_between_plates=3.5
    ),
    "OSB-15": MaterialClass(
        Family.PANEL, 1080, 3219, 12.2, proportional_limit=7.7, C_between_plates=3.5
    ),
    "plywood": MaterialClass(Family.PANEL, 550),
    "particle-board": MaterialClass(Family.PANEL, 860),
    "fibreboard": MaterialClass(Family.PANEL, 2000),
    "steel": _steel(235),
    "S235": _steel(235),
    "S275": _steel(275),
    "S355": _steel(355),
    "aluminium": _aluminium(140),
    "6060-T6": _aluminium(140),
    "6061-T6": _aluminium(240),
    "6082-T6": _aluminium(250),
}
