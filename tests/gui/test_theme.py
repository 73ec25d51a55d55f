"""Colours as seen with protanopia and deuteranopia, by Machado, Oliveira and Fernandes (2009)."""

import itertools

import numpy as np
import pytest

from labtool.gui.forms.figures import Messages
from labtool.gui.theme import DARK, FILLS, LIGHT, Tone
from tests.gui.hands import words_on

EYES = {
    "normal": np.eye(3),
    "protan": [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
    "deutan": [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def seen(colour, eye):
    """CIE XYZ, with white at (1, 1, 1)."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return TO_XYZ @ np.clip(EYES[eye] @ linear, 0, 1) / TO_XYZ.sum(axis=1)


def lab(xyz):
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def contrast(first, second, eye):
    darker, lighter = sorted(seen(colour, eye)[1] + 0.05 for colour in (first, second))
    return lighter / darker


@pytest.mark.parametrize("eye", EYES)
@pytest.mark.parametrize("look", [LIGHT, DARK], ids=["light", "dark"])
def test_colours_stay_apart_and_legible(look, eye):
    inks, texts = [*look.series, look.muted], [*look.tone_text.values(), look.text, look.muted]
    fills = [*(fill for fill, _ in FILLS.values()), look.surface]
    for group, least in ((inks, 24), (texts, 19), (fills, 39)):
        for first, second in itertools.combinations(group, 2):
            difference = np.linalg.norm(lab(seen(first, eye)) - lab(seen(second, eye)))
            assert difference > least, (first, second)
    assert min(contrast(ink, look.surface, eye) for ink in inks) >= 3
    assert min(contrast(text, look.window, eye) for text in texts) >= 4.5
    assert min(contrast(*pair, eye) for pair in FILLS.values()) >= 4.5


def test_a_warning_and_an_alarm_differ_without_their_colours(app):
    messages = Messages()
    messages.fill([("mind", Tone.WARNING), ("stop", Tone.ALARM)])
    assert words_on(messages) == "⚠ mind ✕ stop"
