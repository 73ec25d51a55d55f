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


@pytest.mark.parametrize("samples", [2, 9])
@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize("order", ["names units titles", "titles names units", "both titles"])
def test_the_first_samples_header_holds_for_all(read, samples, gap, order):
    rows = {"names": "Force,Travel", "units": "N,mm", "both": "Force [N],Travel [mm]"}
    rows["titles"] = ("," * (2 + gap)).join(f"Bar {n}" for n in range(samples))
    body = [("," * (1 + gap)).join([f"{10 * n},{n / 4}"] * samples) for n in range(4)]
    found = read("\n".join([*map(rows.get, order.split()), "# cell 2", "# exported", *body, ""]))
    assert [c.unit for c in found.channels if c.unit] == ["N", "mm"] * samples
    assert found.channels[-1].name.startswith(f"Bar {samples - 1} Travel")
    assert found.channels[-1].values.tolist() == [0, 0.25, 0.5, 0.75]


@pytest.mark.parametrize(
    "setting",
    [
        "Setting {}: off",
        "Gain {} = 1.5",
        "Option {},5",
        "P{};on;2",
        "# channel {} 10 V " + "-" * 150,
    ],
)
@pytest.mark.parametrize("label", ["", "rising;"])
def test_thousands_of_settings_above_a_few_readings(read, setting, label):
    settings = [setting.format(n) for n in range(4000)]
    rows = [f"{label}{n},5;0,{n}" for n in range(8)]
    header = "Stage;" * bool(label) + "Load [kN];Deflection [mm]"
    found = read("\n".join([*settings, header, *rows, ""]))
    assert found.with_role(Role.LOAD)[0].values.tolist() == [n + 0.5 for n in range(8)]
    assert not found.notices


def test_a_unit_that_changes_deep_in_a_long_log(read):
    rows = [f"{n},N" if n < 3000 else f"{n / 1000},kN" for n in range(4000)]
    [load] = read("\n".join(["Load,Unit", *rows, ""])).with_role(Role.LOAD)
    assert load.in_internal_units() == pytest.approx(range(4000))


def test_a_terminals_times_stay_with_their_lines_in_a_long_log(read):
    stamps = (f"10:{n // 600:02}:{n % 600 / 10:06.3f} -> " for n in range(30_000))
    rows = (f"{at}{n},{n / 8}" if n % 997 else f"{at}checking" for n, at in enumerate(stamps))
    load, _, time = read("\n".join(["Load [N],Deflection [mm]", *rows, ""])).channels
    assert time.values == pytest.approx((load.values - 1) / 10)


@pytest.mark.parametrize(
    ("keys", "last"),
    [
        ({"load": "Load added"}, 20),
        ({"load": "Sum of Load added"}, 70),
        ({"scale": {"Load added": "2"}}, 140),
        ({"scale": {"Sum of Load added": "3"}}, 210),
    ],
)
def test_the_steps_and_their_sum_can_both_be_named_and_scaled(read, keys, last):
    found = read("Load added [N],Deflection [mm]\n0,0\n50,0.17\n20,0.38\n", **keys)
    assert found.with_role(Role.LOAD)[0].values[-1] == last


def test_weights_can_be_named_as_the_load(read):
    [load] = read("Hanger [kg],w [mm]\n0,0\n2,1\n", load="Hanger").with_role(Role.LOAD)
    assert load.in_internal_units()[-1] == pytest.approx(19.6133)


def test_a_weight_that_a_logger_repeats_is_not_summed(read):
    found = read("Added load [N],Deflection [mm]\n" + "".join(f"50,{n / 99}\n" for n in range(300)))
    assert not found.with_role(Role.LOAD)
