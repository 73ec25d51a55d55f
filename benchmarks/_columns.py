"""Random timber columns: their sizes, materials and imperfections. Nothing here is labtool's."""

import math
from dataclasses import dataclass

import numpy as np

# The buckling length over the length, and how often each pair of ends is drawn.
ENDS = {
    "pinned-pinned": (1.0, 0.73),
    "fixed-pinned": (0.6992, 0.09),
    "fixed-fixed": (0.5, 0.09),
    "fixed-free": (2.0, 0.09),
}
_ELEMENTS = {"pinned-pinned": 24, "fixed-pinned": 28, "fixed-fixed": 36, "fixed-free": 16}


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


@dataclass(frozen=True)
class Web:
    """The panel between the flanges of an I-section."""

    flange: float
    thickness: float
    E: float
    G: float


@dataclass(frozen=True)
class Section:
    width: float
    depth: float
    E: float
    G: float
    web: Web | None = None

    def layers(self) -> list[tuple[float, float, float, float, float]]:
        """Return the bottom, top, width, E and G of each layer."""
        face, timber = self.depth / 2, (self.width, self.E, self.G)
        if not self.web:
            return [(-face, face, *timber)]
        inner = face - self.web.flange
        panel = (self.web.thickness, self.web.E, self.web.G)
        return [(-face, -inner, *timber), (-inner, inner, *panel), (inner, face, *timber)]

    @property
    def EA(self) -> float:
        return sum(E * b * (top - bottom) for bottom, top, b, E, _ in self.layers())

    @property
    def EI(self) -> float:
        return sum(E * b * (top**3 - bottom**3) / 3 for bottom, top, b, E, _ in self.layers())

    @property
    def GA(self) -> float:
        """The shear stiffness, from the energy of the shear stresses."""
        flexibility = moment = 0.0
        for bottom, top, b, E, G in self.layers():
            edges = np.linspace(bottom, top, 201)
            moments = moment + E * b * (edges**2 - bottom**2) / 2
            flexibility += np.trapezoid(moments**2, edges) / (G * b * self.EI**2)
            moment = moments[-1]
        return float(1 / flexibility)


@dataclass(frozen=True)
class Column:
    length: float
    ends: str
    section: Section
    f_c: float
    linear_share: float = 1.0  # of f_c, up to which the wood is linear in compression
    bow: float = 0.0  # in the shape of the first mode
    higher_bows: tuple[float, float] = (0.0, 0.0)  # of two and of three half-waves
    eccentricity: tuple[float, float] = (0.0, 0.0)  # at the foot and the head, signed like the bow
    stiffness: tuple[float, ...] = ()  # a factor for each element; none for even wood
    creep: float = 0.0  # the share of a stress that relaxes in five minutes
    creep_exponent: float = 0.3
    friction_arm: float = 0.0  # a pin turns once its moment reaches the load times this

    @property
    def elements(self) -> int:
        return _ELEMENTS[self.ends]

    @property
    def buckling_length(self) -> float:
        return ENDS[self.ends][0] * self.length

    @property
    def closed_form(self) -> float:
        """Engesser's critical load for even wood."""
        euler = (math.pi / self.buckling_length) ** 2 * self.section.EI
        return 1 / (1 / euler + 1 / self.section.GA)

    @property
    def acting_bow(self) -> float:
        """The first mode of bow and eccentricity, as on the equivalent pinned column."""
        share = {"fixed-fixed": 0.5, "fixed-pinned": 0.72}.get(self.ends, 1.0)
        offset = sum(self.eccentricity) / (1 if self.ends == "fixed-free" else 2)
        return abs(share * self.bow + 4 * offset / math.pi)

    def shape(self, x: np.ndarray) -> np.ndarray:
        """Return the unloaded axis at the shares `x` of the length."""
        if self.ends == "fixed-pinned":
            k = 4.4934
            first = (np.sin(k * x) - k * np.cos(k * x) + k * (1 - x)) / 6.2832
        else:
            first = {
                "pinned-pinned": np.sin(np.pi * x),
                "fixed-fixed": np.sin(np.pi * x) ** 2,
                "fixed-free": 1 - np.cos(np.pi * x / 2),
            }[self.ends]
        second, third = self.higher_bows
        return self.bow * first + second * np.sin(2 * np.pi * x) + third * np.sin(3 * np.pi * x)

    def load_at_stress(self, stress: float, critical: float) -> float:
        """Return the load under which an elastic column's outer fibre has `stress`."""
        section = self.section
        squash = stress * section.EA / section.E
        bending = self.acting_bow * section.depth / 2 * section.EA / section.EI
        b = squash + (1 + bending) * critical
        return (b - math.sqrt(b**2 - 4 * squash * critical)) / 2


def _random_section(rng: np.random.Generator) -> Section:
    E = round(rng.uniform(8e3, 15e3), -1)
    G = round(E / rng.uniform(13, 20))
    if rng.random() < 0.82:
        depth = round(rng.uniform(40, 120))
        return Section(round(depth * rng.uniform(1.3, 2.5)), depth, E, G)
    depth = round(rng.uniform(100, 200))
    flange, thickness = round(depth * rng.uniform(0.18, 0.28)), round(rng.uniform(6, 12))
    web = Web(flange, thickness, round(rng.uniform(3e3, 7e3), -1), round(rng.uniform(450, 900)))
    return Section(round(depth * rng.uniform(1.2, 1.5)), depth, E, G, web)


def _uneven_wood(rng: np.random.Generator, elements: int, effects: dict) -> tuple[float, ...]:
    factors, x = np.ones(elements), (np.arange(elements) + 0.5) / elements
    if rng.random() < 0.5:
        effects["uneven"] = rng.uniform(0.03, 0.12)
        waves = sum(np.cos(n * np.pi * x + rng.uniform(0, 2 * np.pi)) / n for n in range(1, 7))
        factors *= np.exp(effects["uneven"] * (waves - waves.mean()) / waves.std())
    if rng.random() < 0.3:
        losses = rng.uniform(0.15, 0.45, rng.integers(1, 4))
        factors[rng.choice(elements, len(losses), replace=False)] *= 1 - losses
        effects["knots"] = losses.max()
    return tuple(factors)


def random_column(rng: np.random.Generator, effects: dict[str, float]) -> Column:
    """Draw a column, and add the size of each of its peculiarities to `effects`."""
    section = _random_section(rng)
    ends = str(rng.choice(list(ENDS), p=[chance for _, chance in ENDS.values()]))
    stocky = rng.random() < 0.08
    slenderness = (
        rng.uniform(30, 60) if stocky else log_uniform(rng, 62, 140 if section.web else 190)
    )
    if stocky:
        effects["stocky"] = slenderness
    buckling_length = slenderness * math.sqrt(section.EI / section.EA)
    length = round(buckling_length / ENDS[ends][0], -1)
    size = max(length, buckling_length) / log_uniform(rng, 300, 1500)
    bow, higher, eccentricity = size * rng.choice([-1, 1]), [0.0, 0.0], np.zeros(2)
    if rng.random() < 0.25:
        effects["s-bow"] = rng.uniform(0.3, 1.5)
        higher[0] = effects["s-bow"] * size * rng.choice([-1, 1])
    if rng.random() < 0.3:
        effects["third-mode"] = rng.uniform(0.03, 0.25)
        higher[1] = effects["third-mode"] * size * rng.choice([-1, 1])
    if ends in ("fixed-pinned", "fixed-free"):  # these waves have a share in the first mode here
        higher = [0.2 * wave for wave in higher]
    kind = rng.random()
    if kind < 0.1 and ends == "pinned-pinned":
        eccentricity[:] = -bow * rng.uniform(0.35, 0.68)
        effects["reversal"] = -eccentricity[0] / bow
    elif kind < 0.35 and ends != "fixed-fixed":
        eccentricity[:] = bow * (rng.uniform(0.1, 1.2) + rng.uniform(-0.3, 0.3, 2))
        eccentricity[0] *= ends == "pinned-pinned"
        effects["eccentricity"] = np.abs(eccentricity).max()
    plain = Column(length, ends, section, 0, bow=bow, eccentricity=tuple(eccentricity))
    if rng.random() < 0.22 and "pinned" in ends:
        effects["friction"] = plain.acting_bow * rng.uniform(0.1, 0.5)
    if rng.random() < 0.3:
        effects["creep"] = rng.uniform(0.005, 0.025)
    return Column(
        length,
        ends,
        section,
        f_c=round(section.E / rng.uniform(270, 360), 1),
        linear_share=rng.uniform(0.6, 0.9),
        bow=bow,
        higher_bows=(higher[0], higher[1]),
        eccentricity=plain.eccentricity,
        stiffness=_uneven_wood(rng, plain.elements, effects),
        creep=effects.get("creep", 0.0),
        creep_exponent=rng.uniform(0.2, 0.4),
        friction_arm=effects.get("friction", 0.0),
    )
