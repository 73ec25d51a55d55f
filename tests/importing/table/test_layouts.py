"""Whole files in many layouts, from data/*.txt.

Each starts with `=== title`. Its next line is the right reading: the number of rows, the value in
the last row of every column that has a role, and the code of every warning; or `error` and words
of the message. In the file, → is a tab, and ¶ ends it without a line end.
"""

from pathlib import Path

import pytest

from labtool import units
from labtool.errors import LabtoolError
from labtool.measurements import Role
from labtool.workflows.reading import read_measurements


def cases():
    for file in ("machines.txt", "by-hand.txt"):
        text = (Path(__file__).parents[1] / "data" / file).read_text(encoding="utf-8")
        for case in text.split("\n=== ")[1:]:
            title, right, content = case.split("\n", 2)
            yield pytest.param(right, content.replace("→", "\t").split("¶")[0], id=title)


@pytest.mark.parametrize(("right", "content"), list(cases()))
def test_layout(right, content, tmp_path):
    path = tmp_path / "readings.txt"
    path.write_text(content, encoding="utf-8")
    if right.startswith("error "):
        with pytest.raises(LabtoolError, match=right.removeprefix("error ")):
            read_measurements(path)
        return
    facts = [fact.split() for fact in right.split("; ")]
    warnings = set(facts.pop()[1:]) if facts[-1][0] == "warns" else set()
    found = read_measurements(path)
    used = [channel for role in Role for channel in found.with_role(role)]
    assert [channel.role for channel in used] == [role for role, _, _ in facts[1:]]
    assert found.rows == int(facts[0][1])
    for channel, (role, value, unit) in zip(used, facts[1:], strict=True):
        last = float(value) * units.factor(unit, Role(role).kind)
        assert channel.in_internal_units()[-1] == pytest.approx(last, nan_ok=True), channel.name
    assert {notice.code for notice in found.notices} == warnings


def test_a_flag_says_that_whole_numbers_beside_numbered_notes_are_whole(read):
    found = read("Load [N],Deflection [um],Note\n0,0,1\n40,17,1\n80,38,2\n", decimal="point")
    assert found.with_role(Role.DEFLECTION)[0].in_internal_units()[-1] == pytest.approx(0.038)
