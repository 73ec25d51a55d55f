"""Made-up tests of the kinds that teaching labs and solvers give, from the file to the result."""

import math

import numpy as np
import pytest

CRITICAL, BOW = 1640.0, 0.8  # of a small metal bar, in N and mm
NEWTONS_PER_POUND = 4.4482216152605


def write(path, columns):
    table, header = np.column_stack(list(columns.values())), ",".join(columns)
    np.savetxt(path, table, "%.6f", ",", header=header, comments="", encoding="utf-8")
    return path


@pytest.fixture
def evaluate(cli, tmp_path):
    def run(columns, *flags):
        return cli("evaluate", write(tmp_path / "test.csv", columns), *flags, "--json").json

    return run


def added_bow(load, critical=CRITICAL, bow=BOW):
    return bow * load / (critical - load)


def test_ten_rows_of_two_gauges_in_per_cent_up_and_down(evaluate):
    load = np.array([0, 520, 980, 1270, 1430, 1510, 1390, 1120, 640, 30.0])
    axial, bending = load / 7e6, 9e-5 * added_bow(load)
    columns = {
        "Displacement_mm": load / 4000,
        "Force_N": load,
        "SG_A_pct": np.round(100 * (-axial - bending), 4),
        "SG_B_pct": np.round(100 * (-axial + bending), 4),
    }
    found = evaluate(columns)["southwell"]
    assert found["source"] == "strain"
    assert found["P_e_G_N"] == pytest.approx(CRITICAL, rel=0.01)


def test_dial_readings_with_an_early_point_that_has_not_seated(evaluate):
    load = np.array([0, 150, 300, 500, 700, 900, 1050, 1200, 1300, 1380, 1440, 1480.0])
    dial = added_bow(load) + np.where(load > 150, 0.12, 0)
    found = evaluate({"load_N": load, "deflection_mm": dial.round(2)})["southwell"]
    assert found["P_e_G_N"] == pytest.approx(CRITICAL, rel=0.01)


def test_an_eccentric_bar_stopped_early_is_not_trusted_and_asks_for_more_load(evaluate):
    load = np.linspace(0, 0.38 * CRITICAL, 7)
    secant = 1.5 * (1 / np.cos(math.pi / 2 * np.sqrt(load / CRITICAL)) - 1)
    misread = np.array([0, 0.02, -0.02, 0.01, 0.02, -0.02, 0.01])
    result = evaluate({"load_N": load, "deflection_mm": (secant + misread).round(2)})
    assert not (result["southwell"] and result["southwell"]["reliable"])
    assert load[-1] < result["verdict"]["load_needed_N"] < CRITICAL


def screw_rig(deflections, loads):
    """Return a log in US units, with a dozen samples at each setting of the deflection."""
    load = np.repeat(loads, 12) + np.random.default_rng(0).normal(0, 2, 12 * len(loads))
    return {
        "time_s": np.arange(len(load)) / 2,
        "lateral_deflection_in": np.repeat(deflections, 12) / 25.4,
        "load_lbf": load / NEWTONS_PER_POUND,
    }


def test_a_bar_bent_in_steps_far_past_its_peak_with_drop_outs(evaluate):
    deflection = 0.75 * np.arange(36)
    softening = 1 - 0.02 * np.maximum(deflection - 12, 0)
    columns = screw_rig(deflection, CRITICAL * deflection / (deflection + BOW) * softening)
    columns["load_lbf"][[77, 140, 141, 260]] = 0
    result = evaluate(columns)
    assert result["southwell"]["P_e_G_N"] == pytest.approx(CRITICAL, rel=0.02)
    assert result["peak_load_N"] == pytest.approx(CRITICAL * 12 / 12.8, rel=0.01)


def test_a_straight_tube_with_a_short_plateau_before_it_yields(evaluate):
    rising, yielding = np.linspace(0, 0.97, 8), np.linspace(0.96, 0.6, 10)
    shares = np.concatenate([rising, np.ones(5), yielding])
    deflection = np.concatenate([np.zeros(8), 1.5 * np.arange(1, 16)])
    found = evaluate(screw_rig(deflection, CRITICAL * shares))["southwell"]
    assert found["P_e_G_N"] == pytest.approx(CRITICAL, rel=0.02)


@pytest.mark.parametrize(
    ("rows_at_rest", "code", "peak"), [(30, "load-tared", 1200), (0, "preload", 1400)]
)
def test_a_load_alone_that_starts_above_zero(evaluate, rows_at_rest, code, peak):
    """With no other sensor to tell, only a load that rests at first is a missing tare."""
    load = np.concatenate([np.full(rows_at_rest, 200.0), np.linspace(200, 1400, 100)])
    result = evaluate({"time_s": np.arange(len(load)), "load_N": load})
    assert result["peak_load_N"] == pytest.approx(peak)
    assert code in [warning["code"] for warning in result["warnings"]]


# A timber I-column with a panel web, in N and mm.
WIDTH, DEPTH, FLANGE, WEB, F_C = 120, 100, 25, 12, 34
E, G, WEB_E, WEB_G = 12_000, 750, 5000, 600
INNER = DEPTH - 2 * FLANGE
EA = E * 2 * WIDTH * FLANGE + WEB_E * WEB * INNER
EI = (E * WIDTH * (DEPTH**3 - INNER**3) + WEB_E * WEB * INNER**3) / 12
I_COLUMN = f"""
bow = "4 mm"
braced = true
material = {{ class = "C24", E = "{E} MPa", G = "{G} MPa", f_c = "{F_C} MPa" }}
web_material = {{ E = "{WEB_E} MPa", G = "{WEB_G} MPa", f_c = "30 MPa" }}

[section]
shape = "I"
width = "{WIDTH} mm"
depth = "{DEPTH} mm"
flange = "{FLANGE} mm"
web = "{WEB} mm"
"""


def shear_flexibility():
    """Return α = ∫ ES²/(EI²·G·b) dz, summed over thin slices of the section."""
    step = 0.01
    z = np.arange(DEPTH / 2 - step / 2, 0, -step)
    modulus, shear, breadth = np.where(z[:, None] > INNER / 2, (E, G, WIDTH), (WEB_E, WEB_G, WEB)).T
    first_moment = np.cumsum(modulus * breadth * z * step)
    return 2 * np.sum(first_moment**2 / (EI**2 * shear * breadth)) * step


def i_column(folder, length, ends="pinned-pinned", more=""):
    """Write an elastic test and its specimen. Return the file, P_e^G and k_c^G."""
    share = {"pinned-pinned": 1, "fixed-fixed": 0.5}[ends]
    critical = 1 / ((share * length) ** 2 / (math.pi**2 * EI) + shear_flexibility())
    load = np.concatenate([np.zeros(8), np.linspace(0, 0.85 * critical, 150)])
    deflection = added_bow(load, critical, 4)
    # Fixed ends carry half of the moment.
    bending = share * load * (4 + deflection) * DEPTH / 2 / EI
    noise = np.random.default_rng(length).normal(0, 1, (4, len(load)))
    columns = {
        "time_s": np.arange(len(load)),
        "load_kN": load / 1e3 + 0.01 * noise[0],
        "deflection_mm": deflection + 0.003 * noise[1],
        "Strain 1 [um/m]": 1e6 * (-load / EA - bending) + noise[2],
        "Strain 2 [um/m]": 1e6 * (-load / EA + bending) + noise[3],
    }
    path = write(folder / f"I-{length}.csv", columns)
    head = f'length = "{length} mm"\nends = "{ends}"\n{more}'
    path.with_suffix(".toml").write_text(head + I_COLUMN, encoding="utf-8")
    k_E = critical / (EA / E * F_C)
    B = 1 + (1 + share * 4 * (DEPTH / 2) * EA / EI) * k_E
    return path, critical, (B - math.sqrt(B**2 - 4 * k_E)) / 2


@pytest.mark.parametrize(("length", "ends"), [(3200, "pinned-pinned"), (6400, "fixed-fixed")])
def test_a_column_of_two_materials_by_theory_and_both_methods(cli, tmp_path, length, ends):
    path, critical, k_c_G = i_column(tmp_path, length, ends)
    result = cli("evaluate", path, "--specimen", tmp_path, "--json").json
    found, theory = result["southwell"], result["theory"]
    assert theory["measured"]["P_e_G_N"] == pytest.approx(critical, rel=1e-3)
    assert theory["measured"]["k_c_G"] == pytest.approx(k_c_G, rel=1e-3)
    assert 0 < theory["characteristic"]["P_e_G_N"] < critical
    assert found["reliable"]
    assert found["P_e_G_N"] == pytest.approx(critical, rel=0.005)
    assert found["interval_N"][0] < critical < found["interval_N"][1]
    assert [found["k_c_G"], result["deformation"]["k_c_G"]] == pytest.approx([k_c_G] * 2, rel=0.02)


def test_a_peak_load_alone_is_a_failure_unless_the_specimen_says_otherwise(cli, tmp_path):
    for length, more in ((3600, ""), (4000, 'failure_mode = "test stopped"\n')):
        path, critical, _ = i_column(tmp_path, length, more=more)
        write(path, {"time_s": np.arange(50), "load_N": np.linspace(0, 0.8 * critical, 50)})
    found = cli("series", tmp_path, "--json").json
    assert [specimen["failed"] for specimen in found["specimens"]] == [True, False]


def test_a_series_of_pinned_columns_with_a_web_has_an_end_constant_of_one(cli, tmp_path):
    for length in (3600, 4000):
        i_column(tmp_path, length)
    i_column(tmp_path, 4400, more='failure_mode = "The web split"\n')
    found = cli("series", tmp_path, "--json").json
    [curve] = found["curves"]
    low, high = curve["end_constant_net_of_shear_interval"]
    assert 0.97 < low < 1 < high < 1.03
    assert curve["end_constant"] < low
    assert not any("code" in row["model"] for row in curve["ranking"])
    assert [specimen["failed"] for specimen in found["specimens"]] == [False, False, True]
