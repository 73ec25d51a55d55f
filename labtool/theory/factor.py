"""Critical loads and the instability factor."""

import math

from labtool.theory.materials import BowRule


def euler_load(EI: float, buckling_length: float) -> float:
    """Return P_e, the critical load without shear."""
    return math.pi**2 * EI / buckling_length**2


def with_shear(P_e: float, alpha: float, n: float = 1.0) -> float:
    """Return P_e^G, the critical load with shear. n is a safety factor on the shear term."""
    return P_e / (1 + n * alpha * P_e)


def instability_factor(k_E: float, relative_bow: float) -> float:
    """Return the share of A·f_c at which the outer fibre reaches f_c. `relative_bow` is a/c."""
    B = 1 + (1 + relative_bow) * k_E
    # (B − √(B² − 4·k_E))/2, in the form that keeps its digits for very stocky columns.
    return min(2 * k_E / (B + math.sqrt(max(B**2 - 4 * k_E, 0.0))), 1.0)


def code_bow(lambda_rel: float, rule: BowRule) -> float:
    """Return the code's relative bow a/c, which is e₀·N_Rk/M_Rk in the steel code's symbols."""
    plain = rule.beta_c * max(lambda_rel - rule.plateau, 0.0)
    if not plain or rule.gamma_M1 == 1:
        return plain
    reached = instability_factor(1 / lambda_rel**2, plain) * lambda_rel**2
    return plain * (1 - reached / rule.gamma_M1) / (1 - reached)


def code_factor(lambda_rel: float, rule: BowRule) -> float:
    """Return the instability factor with the code's bow: Eurocode 5's k_c for timber."""
    if lambda_rel <= rule.plateau:
        return 1.0
    return instability_factor(rule.gamma_M1 / lambda_rel**2, code_bow(lambda_rel, rule))
