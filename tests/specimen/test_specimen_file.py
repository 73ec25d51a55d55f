import pytest
from pytest import approx

from labtool.errors import LabtoolError
from labtool.specimen.model import Specimen, load_specimen
from tests.theory.build import EXAMPLES, section, specimen

PLAIN = (EXAMPLES / "rectangle.toml").read_text("utf-8")
I_SIZES = {"width": 100, "depth": 100, "flange": 20, "web": 10}


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "A 7.toml"
    path.write_bytes(text.encode(encoding))
    return load_specimen(path)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_examples_load_and_survive_a_manifest(path):
    loaded = load_specimen(path)
    again = Specimen.from_mapping(loaded.to_mapping(), "manifest")
    assert again.to_mapping() == loaded.to_mapping()
    assert again.volume == approx(loaded.volume)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"lenght": "1 m"}, "unknown key 'lenght'; did you mean 'length'"),
        ({"length": None}, "length: is missing; add it"),
        ({"length": 1800}, 'length: the unit is missing; write it in quotes, like "1800 mm"'),
        ({"length": "18 kN"}, "length: 'kN' is not a unit of length"),
        ({"length": "-1 m"}, "length: '-1 m' is impossible"),
        ({"length": "1.8 mm"}, "length: 1.8 mm is less than the section is thick"),
        ({"length": "1e300 mm"}, "length: 1e+300 mm is outside"),
        ({"bow": "2.5 m"}, "bow: 2500 mm is over a tenth"),
        ({"ends": "pined-pined"}, "did you mean 'pinned-pinned'"),
        ({"ends": "pinned"}, "did you mean 'pinned-pinned' or "),
        ({"material": {"class": "GL24"}}, "did you mean 'GL24h' or 'GL24c'?"),
        ({"section": section(width=9, height=9)}, "key 'height'; use width, depth, turned"),
        ({"shape": "rectangle"}, "shape: belongs below a line [section]"),
        ({"section": section(width=9, depth=9) | {"class": "C24"}}, "below a line [material]"),
        ({"name": "Frame 2", "channels": {}}, "this is a rig file"),
        ({"end_constant": 5}, "end_constant: 5 is outside 0.01 to 4"),
        ({"section": section(width=100)}, "section: shape 'rectangle' takes width, depth; add dep"),
        ({"section": section("circle", diameter=9, width=9)}, "remove width"),
        ({"section": section("rectangel")}, "section.shape: unknown shape 'rectangel'; did you"),
        ({"section": section("I", **I_SIZES | {"flange": 50})}, "must be less than 50 mm"),
        ({"section": section("I", **I_SIZES | {"web": 120})}, "web = 120 mm does not fit in width"),
        ({"section": section("tube", diameter=20, wall=10)}, "wall = 10 mm does not fit"),
        ({"material": {"class": "C42"}}, "material.class: unknown class 'C42'"),
        ({"material": None}, "material: add E and G"),
        ({"material": {"E": "9 GPa", "G": "1 GPa"}}, "material: add f_c"),
        ({"material": {"class": "C24", "E": "11.2 MPa"}}, "check both units"),
        ({"material": {"class": "C24", "E": "11200 GPa"}}, "stiffer than any material"),
        ({"material": {"class": "C24", "E": "210 GPa"}}, "impossible for softwood"),
        ({"material": {"class": "C24", "family": "steel"}}, "remove family"),
        ({"material": {"class": "C24", "bow": "2 mm"}}, "material.bow: move it to the top"),
        ({"material": {"class": "steel", "empirical_line": "tetmajer-softwood"}}, "wood only"),
        ({"web_material": {"class": "OSB-15"}}, "a rectangle has no web"),
        ({"uncertainty": {"diameter": "1 mm"}}, "uncertainty.diameter: the specimen has no"),
        ({"segments": [{"length": "1 m"}]}, "add up to 1000 mm, not to 1200 mm"),
        ({"segments": [{"length": "1.2 m", "to": {"wall": "1 mm"}}]}, "segments.1: shape"),
        ({"segments": [{"length": "1.2 m", "force": 0}]}, "none of them carries a force"),
        ({"segments": [{"length": "1.2 m"}], "ends": "clamped"}, "segments: need ideal ends"),
        ({"other_axis": {"length": "2 m"}}, "other_axis.length"),
        ({"test": "bending"}, "bending: is missing"),
        ({"mass": "1 kg", "dry_mass": "2 kg"}, "dry_mass: exceeds mass"),
    ],
)
def test_a_fault_names_the_file_the_key_and_the_mend(keys, message):
    with pytest.raises(LabtoolError, match=r"^test\.toml: ") as caught:
        specimen(**keys)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("", "", "utf-8-sig"),
        ("", "", "utf-16"),
        ("", "", "cp1252"),
        ("\n", "\r\n", "utf-8"),
        ("2.5 mm", "2,5 mm", "utf-8"),
        ("1800 mm", "1,8m", "utf-8"),
        ("11200 MPa", "11 200 N/mm²", "cp1252"),
        ('"C24"', '" c24"', "utf-8"),
        ('"rectangle"', '"Rectangle"', "utf-8"),
        ('"pinned-pinned"', '"Pinned pinned"', "utf-8"),
        ("[material]", "[Material]", "utf-8"),
        ("f_c =", "F_C =", "utf-8"),
        ('"12 %"', "12", "utf-8"),
    ],
)
def test_other_ways_of_saving_and_spelling(tmp_path, old, new, encoding):
    assert old in PLAIN
    assert load(tmp_path, PLAIN.replace(old, new), encoding) == load(tmp_path, PLAIN)


def test_us_units():
    us = specimen(length="4 ft", material={"class": "C24", "E": "1600 ksi"})
    assert (us.length, us.material.E) == approx((1219.2, 11031.6), rel=1e-5)


def test_the_id_defaults_to_the_file_name_and_may_be_a_number(tmp_path):
    assert load(tmp_path, PLAIN.replace('id = "A-01"', "")).id == "A 7"
    assert load(tmp_path, PLAIN.replace('"A-01"', "17")).id == "17"


def test_photos_are_found_beside_the_file(tmp_path):
    assert load(tmp_path, f'photos = "a.jpg"\n{PLAIN}').photos == (str(tmp_path / "a.jpg"),)


def test_moisture_and_density_from_masses():
    weighed = specimen(mass="3.36 kg", dry_mass="3000 g")
    assert (weighed.moisture_percent, weighed.density_kg_m3) == approx((12, 3.36 / 0.0072))


OWN_DEPTHS = [
    {"length": "400 mm", "depth": "60 mm"},
    {"length": "800 mm", "to": {"depth": "60 mm"}},
]


@pytest.mark.parametrize("segments", [None, OWN_DEPTHS], ids=["uniform", "segments"])
def test_each_uncertainty_moves_one_value(segments):
    uncertainty = {"depth": "0.6 mm", "length": "12 mm", "E": "550 MPa"}
    plain = specimen(uncertainty=uncertainty, segments=segments)
    ratios = {key: s.column().P_e / plain.column().P_e for key, s in plain.varied().items()}
    assert ratios == approx({"depth": 1.01**3, "length": 1.01**-2, "E": 1.05})


UNBROKEN = [
    "none", "-", "No failure.", "not loaded to failure", "did not break", "test stopped",
    "kein Bruch", "nicht bis zum Bruch belastet", "ohne Versagen", "unzerstört", "Versuch gestoppt",
    "bez porušenia", "neporušené", "nezaťažené do porušenia", "žiadne", "skúška zastavená",
    "brak", "bez zniszczenia", "nie obciążono do zniszczenia", "niezniszczona", "próba przerwana",
]  # fmt: skip
BROKEN = [
    "failure at a knot", "no splitting, rod broke", "neck broke", "Bruch am Ast", "gebrochen",
    "Stab abgebrochen", "lom v hrči", "porušenie šmykom", "zniszczenie przy sęku", "złamanie",
    "neutral axis failure", "Niete gebrochen", "nečakaný lom", "nieoczekiwane zniszczenie",
    "pręt przerwany",
]  # fmt: skip


@pytest.mark.parametrize("said", UNBROKEN + BROKEN)
def test_a_failure_mode_says_whether_the_specimen_failed(tmp_path, said):
    assert load(tmp_path, f'failure_mode = "{said}"\n{PLAIN}').said_to_fail is (said in BROKEN)
