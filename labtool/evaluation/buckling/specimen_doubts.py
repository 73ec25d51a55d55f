"""Doubts of a critical load that only the specimen can raise. Theory changes no number here."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from labtool.evaluation.buckling.comparison import is_another_column
from labtool.evaluation.buckling.factors import fitted_stress
from labtool.evaluation.buckling.fitting.trust import WIDEST_RELIABLE, Cause
from labtool.evaluation.buckling.southwell import Finding
from labtool.evaluation.curves import Source
from labtool.evaluation.preparation.prepare import Prepared
from labtool.notices import Notice

if TYPE_CHECKING:
    from labtool.theory.column import Column

# Shares of A·f_c. A column whose peak is above the first has softened, whatever its bow. One that
# stays below the second can reach its critical load with no fibre past the proportional limit.
_CRUSHING_SHARE, _SOFTENING_SHARE = 0.8, 0.6
_LEVELS_OFF = 0.85  # of the estimate: a peak above this may be the material's and not the column's
# The share of Euler's load that shear takes, which is also P_e^G/GA. With knots that cost 30 to
# 45 % of the stiffness, solved columns read up to 1.9 % high at 0.4, 2.5 % at 0.5 and 9 % at 0.6.
_MOST_SHEAR = 0.45


def _doubted(finding: Finding, cause: Cause, doubt: Notice) -> Finding:
    """Return the finding with one more doubt."""
    assert finding.southwell
    southwell = replace(finding.southwell, doubts=(*finding.southwell.doubts, doubt))
    return replace(finding, southwell=southwell, doubts=finding.doubts | {cause: doubt})


def _unless_crushed(finding: Finding, top_load: float, column: Column) -> Finding:
    """Doubt a stocky column, whose load levels off too.

    Where the readings have doubts of their own, only the peak is left, as a lower bound. A plateau
    has no curve to show that the column was elastic, so it is doubted sooner.
    """
    southwell, part = finding.southwell, column.governing
    if southwell is None:
        return finding
    share = top_load * column.force_share / (part.A * part.f_c)
    plateau = southwell.source is Source.PLATEAU
    levels_off = top_load > _LEVELS_OFF * southwell.P_e_G.value
    softened = levels_off or (southwell.fit and southwell.fit.window[1] < 0.95 * top_load)
    if share >= _SOFTENING_SHARE and southwell.doubts and softened:
        doubt = Notice.stop("yielding/first", load=top_load)
        return replace(finding, southwell=None, doubts={Cause.INELASTIC: doubt})
    if levels_off and share > (_SOFTENING_SHARE if plateau else _CRUSHING_SHARE):
        return _doubted(finding, Cause.INELASTIC, Notice.stop("inelastic/crushed", share=share))
    if plateau and top_load < column.P_e_G and is_another_column(southwell.P_e_G, column):
        return _doubted(finding, Cause.INELASTIC, Notice.stop("inelastic/weak-spot"))
    return finding


def _unless_weak_in_shear(finding: Finding, top_load: float, column: Column) -> Finding:
    """Doubt a column whose critical load is near its shear stiffness GA.

    All its modes crowd below GA, so a weak spot has one of its own. The bow hardly feeds that
    mode, and the readings follow the higher load of the column as a whole.
    """
    southwell, share = finding.southwell, 1 - column.P_e_G / column.P_e
    if southwell is None or share <= _MOST_SHEAR:
        return finding
    if top_load >= (1 - WIDEST_RELIABLE) * southwell.P_e_G.value:  # it was seen to carry that
        return finding
    return _doubted(finding, Cause.SHEAR, Notice.stop("weak-in-shear", share=share))


def _unless_unseen(finding: Finding, prepared: Prepared, column: Column) -> Finding:
    """Doubt wood that was read by hand, if it may have crept or softened by too much.

    A few readings show neither, and both always lower the estimate. So the upper side of the
    interval counts by itself, and the last fitted row must be clear of softening.
    """
    southwell = finding.southwell
    if southwell is None or finding.doubts or not finding.by_hand:
        return finding
    if (above := southwell.P_e_G.high / southwell.P_e_G.value - 1) > WIDEST_RELIABLE:
        return _doubted(finding, Cause.BY_HAND, Notice.stop("creep/unseen", share=above))
    if (stress := fitted_stress(southwell, prepared.strains, column)) > _SOFTENING_SHARE:
        return _doubted(finding, Cause.BY_HAND, Notice.stop("inelastic/unseen", share=stress))
    return finding


def with_specimen_doubts(
    finding: Finding, prepared: Prepared, column: Column, is_wood: bool
) -> Finding:
    """Return the finding with these doubts. One that is withheld is left with its reason."""
    finding = _unless_crushed(finding, prepared.top_load, column)
    finding = _unless_weak_in_shear(finding, prepared.top_load, column)
    return _unless_unseen(finding, prepared, column) if is_wood else finding
