"""Four-point bending. Deflections are per newton of the whole load F, which is two of F/2."""

from labtool.frozen import frozen


@frozen
class FourPoint:
    """The positions of the supports, the loads and the local gauge."""

    span: float
    load_distance: float  # d, from each support to the nearer load
    gauge_length: float = 0.0  # l₁, between the loads

    @property
    def moment(self) -> float:
        """The bending moment between the loads."""
        return self.load_distance / 2

    @property
    def _bending_term(self) -> float:
        return self.load_distance * (3 * self.span**2 - 4 * self.load_distance**2) / 48

    def mid_span(self, EI: float, alpha: float) -> float:
        """Return the deflection at mid-span, net of the supports' settlement."""
        return self._bending_term / EI + alpha * self.moment

    def under_load(self, EI: float, alpha: float) -> float:
        """Return the deflection under either load, net of the supports' settlement."""
        d = self.load_distance
        return d**2 * (3 * self.span - 4 * d) / (12 * EI) + alpha * self.moment

    def local(self, EI: float) -> float:
        """Return the deflection over the gauge length, where there is no shear."""
        return self.load_distance * self.gauge_length**2 / (16 * EI)

    def EI_from_local(self, local: float) -> float:
        """Return the bending stiffness that gives this local deflection."""
        return self.local(1.0) / local

    def alpha_from(self, mid_span: float, EI: float) -> float:
        """Return the shear flexibility that explains what bending leaves of `mid_span`."""
        return (mid_span - self._bending_term / EI) / self.moment
