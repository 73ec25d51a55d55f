import re

import numpy as np
import pytest

from labtool.measurements import Channel, Measurements, Role
from labtool.present.blocks import Paragraph
from labtool.present.numbers import typewritten
from labtool.present.report import present
from labtool.workflows.evaluate import evaluate_test

CRITICAL, BOW = 60e3, 3.0
LOAD = np.linspace(0, 0.85 * CRITICAL, 200)
EXACT = BOW * LOAD / (CRITICAL - LOAD) + np.random.default_rng(1).normal(0, 2e-4, len(LOAD))


def explanation(deflection):
    channels = (Channel("P", Role.LOAD, "N", LOAD), Channel("y", Role.DEFLECTION, "mm", deflection))
    report = evaluate_test(Measurements("test", channels))
    blocks = (block for section in present(report).details for block in section.blocks)
    texts = [
        typewritten(b.text) for b in blocks if isinstance(b, Paragraph) and isinstance(b.text, str)
    ]
    (text,) = (text for text in texts if text.startswith("The textbook line"))
    return text, [float(share) for share in re.findall(r"([-+][\d.]+) %", text)]


def textbook_excess(y):
    """In per cent, by NumPy's own straight line."""
    rows = 0.1 * LOAD.max() <= LOAD
    return 100 * (1 / np.polyfit(y[rows], y[rows] / LOAD[rows], 1)[0] / CRITICAL - 1)


def test_an_ideal_column_needs_no_explanation():
    assert explanation(EXACT) == ("The textbook line gives all but the same load.", [])


def test_a_zero_shift_is_named_with_its_share():
    seated = EXACT + 0.3 * np.clip(LOAD / (0.03 * CRITICAL), 0, 1)
    text, (whole, first, *_) = explanation(seated)
    assert "It takes the sensor’s zero as exact" in text.split("result. ")[1][:40]
    assert (whole, first) == pytest.approx([textbook_excess(seated)] * 2, abs=0.3)


def test_rows_outside_the_fit_are_named_with_their_share():
    softening = EXACT * (1 + 40 * np.clip(LOAD / CRITICAL - 0.75, 0, None) ** 2)
    text, (whole, first, *_) = explanation(softening)
    assert "rows that the fit leaves out: " in text
    assert (whole, first) == pytest.approx([textbook_excess(softening)] * 2, abs=0.3)


def test_a_frame_that_gives_is_named_with_its_share():
    moved = EXACT + LOAD / LOAD.max()
    text, (whole, first, *_) = explanation(moved)
    assert "It has no term for a frame" in text.split("result. ")[1][:40]
    assert (whole, first) == pytest.approx([textbook_excess(moved)] * 2, abs=0.3)
