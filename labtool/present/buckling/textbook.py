"""The textbook's value in words: how far it lies from the result, and why."""

from collections.abc import Iterator

from labtool.evaluation.buckling.results import Southwell
from labtool.evaluation.buckling.textbook_gap import TextbookGap, textbook_gap
from labtool.evaluation.curves import Source
from labtool.present.blocks import Block, Paragraph
from labtool.present.report import reason_left_out
from labtool.present.words import Words, listed, tr

_WORTH_NAMING = 0.002  # of the result
_MOST_REASONS = 3


def _causes(gap: TextbookGap) -> Iterator[Words]:
    """Yield a sentence for each cause that counts, the largest first."""
    rows = tr(
        "It takes in rows that the fit leaves out: {reasons} ({share:deviation}).",
        reasons=listed(map(reason_left_out, gap.reasons[:_MOST_REASONS])),
        share=gap.rows,
    )
    zero = tr(
        "It takes the sensor’s zero as exact, where the fit finds a shift ({share:deviation}).",
        share=gap.zero,
    )
    straight = tr(
        "It has no term for a frame that gives, or for higher modes ({share:deviation}).",
        share=gap.straight,
    )
    rest = tr(
        "It follows one sensor, trusts the unsure y/P of low loads like any other, and allows "
        "for nothing but an ideal column ({share:deviation}).",
        share=gap.rest,
    )
    causes = [(abs(gap.rows), rows), (abs(gap.zero), zero), (abs(gap.rest), rest)]
    causes.append((abs(gap.straight), straight))
    causes.sort(key=lambda cause: -cause[0])
    return (text for n, (size, text) in enumerate(causes) if size >= _WORTH_NAMING or n == 0)


def why_textbook_differs(southwell: Southwell) -> list[Block]:
    """Return a paragraph on the textbook's value, if there is one."""
    if not (load := southwell.textbook_P_e_G):
        return []
    excess, fit = load / southwell.P_e_G.value - 1, southwell.fit
    if abs(excess) < _WORTH_NAMING:
        return [Paragraph(tr("The textbook line gives all but the same load."), small=True)]
    lead = tr(
        "The textbook line gives {load:force.4}, which is {excess:deviation} from the result.",
        load=load,
        excess=excess,
    )
    gap = (
        textbook_gap(fit, southwell.P_e_G.value)
        if fit and southwell.source is not Source.PLATEAU
        else None
    )
    general = tr(
        "It is one straight line through the whole loading of one sensor, with the zero taken as "
        "exact. The result does not rest on that line."
    )
    return [Paragraph(Words(" ".join([lead, *(_causes(gap) if gap else [general])])), small=True)]
