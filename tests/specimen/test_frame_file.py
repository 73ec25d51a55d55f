"""Frame files, and the command that reads them."""

import json

import pytest
from pytest import approx

from labtool.config.examples import examples_folder

FRAMES = examples_folder() / "frames"
PORTAL = (FRAMES / "portal.toml").read_text(encoding="utf-8")
BEAM, FOOT = 'nodes = ["B", "C"]', 'A = { x = "0 m", y = "0 m", support = "pinned" }'
RECTANGLE = 'shape = "rectangle", width = "140 mm"'
JOINTED = (
    'shape = "jointed", width = "1 m", flange = "5 cm", web = "1 dm", slip_modulus = "9 kN/mm", '
    'spacing = "1 dm"'
)


@pytest.fixture
def run(cli, tmp_path):
    def run(text, *flags):
        (tmp_path / "f.toml").write_text(text, encoding="utf-8")
        return cli("frame", str(tmp_path / "f.toml"), *flags)

    return run


@pytest.mark.parametrize("path", sorted(FRAMES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_is_printed_and_drawn(cli, path, tmp_path):
    found = json.loads(cli("frame", str(path), "--json").out)
    assert found["measured"]["alpha_cr"] > found["characteristic"]["alpha_cr"] > 1
    assert all(warning["rank"] == "note" for warning in found["warnings"])
    for member in found["characteristic"]["members"]:
        assert member["buckling_length_mm"] > 0 < member["utilisation"] < 1
    printed = cli("frame", str(path), "--plot", str(tmp_path / "mode.svg")).out
    assert f"{found['measured']['alpha_cr']:.4g}" in printed
    assert (tmp_path / "mode.svg").stat().st_size > 5000


def test_a_member_may_take_its_modulus_from_a_test(run, tmp_path):
    (tmp_path / "r.json").write_text('{"material": {"E_MPa": 23000, "G_MPa": 1300}}')
    stiff = PORTAL.replace(
        "nodes = [", 'material = { class = "GL24h", results = "r.json" }\nnodes = ['
    )
    plain, doubled = (json.loads(run(text, "--json").out) for text in (PORTAL, stiff))
    assert doubled["measured"]["alpha_cr"] == approx(2 * plain["measured"]["alpha_cr"])
    assert doubled["characteristic"]["alpha_cr"] == approx(plain["characteristic"]["alpha_cr"])


def test_without_a_class_there_is_one_basis(run):
    own = PORTAL.replace('class = "GL24h"', 'E = "9 GPa", G = "600 MPa", f_c = "30 MPa"')
    assert json.loads(run(own, "--json").out)["characteristic"] is None
    assert "no-characteristic-basis" in run(own).out


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (BEAM, f'{BEAM}\nhinges = ["B", "C"]', "mechanism: B, C can move"),
        ('"pinned" }', '"roller" }', "mechanism: A, B, C, D can move"),
        (FOOT, 'A = { x = "0 m", y = "0 m" }', "mechanism: A, B, C can move"),
        (FOOT, f'{FOOT}\nZ = {{ x = "9 m", y = "0 m" }}', "nodes.Z: is loose"),
        (BEAM, 'nodes = ["B", "Q"]', "members.2: unknown node 'Q'"),
        (BEAM, 'nodes = ["B", "c"]', "'c' is spelt 'C'"),
        (BEAM, 'nodes = ["B", "B"]', "members.2.nodes: must name two different"),
        (BEAM, 'nodes = "BC"', "members.2.nodes: must be a list"),
        (BEAM, f'{BEAM}\nhinges = ["A"]', "members.2.hinges: 'A' is no end"),
        (BEAM, f'{BEAM}\nsprings = {{ B = "9 kNm" }}', "not a unit of rotational stiffness"),
        (BEAM, f'{BEAM}\nhinges = ["B"]\nsprings = {{ B = "9 kNm/rad" }}', "has a hinge too"),
        (BEAM, f'{BEAM}\nto = {{ depth = "300 m" }}', "members.2.to.depth: can change 20-fold"),
        (BEAM, f'{BEAM}\nto = {{ wall = "3 mm" }}', "members.2.to: shape 'rectangle' takes"),
        ('x = "5 m", y = "3 m"', 'x = "0 m", y = "3 m"', "members.2: is 0 mm long"),
        ('"pinned" }', '"fixed", spring = "9 kNm/rad" }', "a fixed support cannot turn"),
        ('material = { class = "GL24h" }', "", "members.1: has no material"),
        ('class = "GL24h"', 'E = "9 GPa"', "add G and f_c"),
        (RECTANGLE, JOINTED, "effective constants"),
        (BEAM, f"{BEAM}\n[[members]]\n" * 98 + BEAM, "101, and a frame can have 100 at most"),
    ],
    ids=lambda text: text[-24:],
)
def test_a_bad_frame_is_refused_with_the_place_and_the_cause(run, old, new, says):
    outcome = run(PORTAL.replace(old, new))
    assert outcome.code == 1
    assert "f.toml: " in outcome.err
    assert says in outcome.err


@pytest.mark.parametrize(
    ("first", "middle", "says"),
    [
        ("", "", "nothing is loaded"),
        (', load_down = "1 kN"', "", "supports take every load"),
        ("", ', load_down = "1 kN"', "mechanism: B can move"),
    ],
)
def test_a_frame_that_carries_nothing(run, first, middle, says):
    hinges = '["B"]' if middle else "[]"
    outcome = run(f"""{PORTAL.partition("[nodes]")[0]}
        members = [{{ nodes = ["A", "B"], hinges = {hinges} }}, {{ nodes = ["B", "C"] }}]
        nodes.A = {{ x = "0 m", y = "0 m", support = "pinned"{first} }}
        nodes.B = {{ x = "1 m", y = "0.3 m"{middle} }}
        nodes.C = {{ x = "3 m", y = "0.9 m", support = "pinned" }}""")
    assert says in outcome.err
