import math
from dataclasses import replace

import pytest
from pytest import approx

from labtool.estimate import Estimate
from labtool.evaluation.series.entry import Entry, Substance, entry_of_column
from labtool.evaluation.series.evaluate import evaluate_series
from labtool.evaluation.series.quantities import K_DEFORMATION, K_SOUTHWELL, PEAK_LOAD
from labtool.evaluation.series.statistics import Summary, characteristic_value, k_s
from labtool.present.series.report import conclusions, name_of
from labtool.specimen.material import MaterialTable
from labtool.specimen.model import Specimen
from labtool.theory.ends import ENDS
from labtool.workflows.evaluate import evaluate_test
from tests.evaluation.companion.simulate import plywood_series
from tests.sheets import samples

PLYWOOD = Substance.of(MaterialTable.model_validate({"class": "beech-plywood-10"}))


def strips(rows, substance=PLYWOOD, **keys):
    return [
        Entry(
            name, "t.csv", peak_load=P, length=L, area=b * h, slenderness=L * math.sqrt(12) / h,
            substance=substance, modulus=8227, **keys,
        )
        for name, L, b, h, P in rows
    ]  # fmt: skip


def loads(*values, **keys):
    return [Entry(f"S{n}", "t.csv", peak_load=value, **keys) for n, value in enumerate(values)]


def codes(series):
    return {notice.code for notice in series.warnings}


def test_the_factors_of_en_14358():
    assert [k_s(n) for n in (3, 5, 10, 30)] == approx([3.152, 2.463, 2.104, 1.869], abs=5e-4)


def test_characteristic_value():
    assert characteristic_value([math.exp(x) for x in (2.9, 3, 3.1)]) == approx(
        math.exp(3 - 3.152 * 0.1), rel=1e-4
    )
    assert characteristic_value([20] * 5) == approx(20 * math.exp(-2.463 * 0.05), rel=1e-4)
    assert characteristic_value([20, 21]) is None


def test_summary():
    found = Summary.of([10, 12, 14], resistance=False)
    assert (found.mean, found.deviation, found.variation_percent) == approx((12, 2, 100 / 6))
    assert found.characteristic is None
    assert Summary.of([10], resistance=True).variation_percent is None


def test_a_plywood_series_returns_C_within_its_interval():
    fits = [evaluate_series(strips(plywood_series(seed))).fits[0] for seed in range(200)]
    assert fits[0].end_constant.holds(3)
    assert fits[0].length_factor.holds(3**-0.5)
    assert 180 <= sum(fit.end_constant.holds(3) for fit in fits) <= 198
    assert sum(fit.end_constant.value for fit in fits) / 200 == approx(3, rel=0.005)
    assert sum(fit.ranking[0].model == "parabola" for fit in fits) > 180


@pytest.mark.parametrize("C", [1, 2, 3.5])
def test_the_fit_finds_the_euler_range_by_itself(C):
    rows = plywood_series(scatter=0, each=1, lengths=range(40, 700, 20), C=C)
    (fit,) = evaluate_series(strips(rows)).fits
    limit = math.sqrt(C * math.pi**2 * 8227 / 27.86)
    assert (fit.end_constant.value, fit.limit_slenderness) == approx((C, limit))
    assert fit.long_columns == sum(row[1] * math.sqrt(12) / 10 >= limit for row in rows)
    assert (fit.ranking[0].model, fit.ranking[0].misfit) == ("parabola", approx(0, abs=1e-9))


@pytest.mark.parametrize("lengths", [(30, 50), (50, 100), (60, 120, 180)])
def test_stocky_columns_give_no_end_constant(lengths):
    series = evaluate_series(strips(plywood_series(lengths=lengths)))
    assert series.fits[0].end_constant is None
    assert "no-end-constant" in codes(series)


def test_shear_can_be_taken_out_of_C():
    alpha = 1.2 / (550 * 500)
    rows = [(n, L, b, h, P / (1 + alpha * P)) for n, L, b, h, P in plywood_series(scatter=0)]
    (fit,) = evaluate_series(strips(rows[18:], alpha=alpha)).fits
    assert fit.net_of_shear.value == approx(3)
    assert fit.end_constant.value < 2.95


def test_different_ends_are_fitted_apart():
    entries = [
        entry
        for name, C in (("clamped", 3.5), ("between-plates", 2))
        for entry in strips(plywood_series(1, 0.02, C=C), ends_name=name, ends=ENDS[name])
    ]
    series = evaluate_series(entries)
    assert [fit.end_constant.value for fit in series.fits] == approx([3.5, 2], rel=0.015)
    clamped, plates = (text for _, text in conclusions(series))
    assert "differs from the stated ends’ 3" in clamped
    assert "agrees with the stated ends’ 2" in plates


def test_a_material_known_by_E_alone():
    stiff = Substance.of(MaterialTable.model_validate({"E": "8227 MPa"}))
    series = evaluate_series(strips(plywood_series(scatter=0), stiff))
    assert series.fits[0].end_constant.value == approx(3)
    assert "assumed-limit" in codes(series)
    assert "no-material" in codes(evaluate_series(strips(plywood_series(), Substance())))


def test_lengths_are_summed_up_apart():
    whole, *parts = evaluate_series(strips(plywood_series(lengths=(200, 400)))).groups
    assert (whole.mixed, whole.summaries[PEAK_LOAD].count) == (True, 12)
    assert [(name_of(g.name), g.mixed, len(g.entries)) for g in parts] == [
        ("L = 200\xa0mm", False, 6),
        ("L = 400\xa0mm", False, 6),
    ]
    assert whole.summaries[PEAK_LOAD].characteristic is None
    assert parts[0].summaries[PEAK_LOAD].characteristic


def test_a_stopped_test_gives_no_strength():
    series = evaluate_series(loads(10, 11, 12, area=1) + loads(9, area=1, failed=False))
    assert series.groups[0].summaries[PEAK_LOAD].characteristic is None
    assert [summary.count for summary in series.groups[0].summaries.values()] == [4, 3]
    assert "not-failed" in codes(series)


@pytest.mark.parametrize(
    ("entries", "code"),
    [
        (loads(10, 11, 120, 12), "stray-value"),
        (loads(10, 11, 12) * 2, "counted-twice"),
        (loads(10, 11), "small-group"),
        (loads(10, 11) + loads(12, simulated=True), "partly-simulated"),
        (strips(plywood_series(each=1)), "mixed-group"),
        (strips((n, L, b, h, 3 * P) for n, L, b, h, P in plywood_series()), "implausible"),
    ],
)
def test_doubts_are_told(entries, code):
    assert code in codes(evaluate_series(entries))
    assert code not in codes(evaluate_series(loads(10, 11, 12)))


def by_both_methods(*ratios):
    """Return a series of columns whose deformation method gives these ratios to Southwell's."""
    column = Specimen.from_mapping(samples.SPECIMEN, "specimen").column()
    theory = column.k_c_G

    def k(value):
        return Estimate(value, 0.99 * value, 1.01 * value)

    entries = [
        Entry(
            f"S{n}",
            "t",
            peak_load=9,
            results={K_SOUTHWELL: k(theory), K_DEFORMATION: k(theory * up)},
            column=column,
        )
        for n, up in enumerate(ratios)
    ]
    return evaluate_series(entries)


def test_the_two_methods():
    series = by_both_methods(1.04, 1.05, 1.06)
    methods = series.methods
    assert methods.difference.interval == approx([5 - 4.303 / 3**0.5, 5 + 4.303 / 3**0.5], 1e-3)
    assert (methods.deformation.bias, methods.deformation.half_width) == approx((5, 1))
    assert "a systematic difference" in conclusions(series)[-1][1]


def test_a_difference_too_small_to_show_is_not_called_systematic():
    assert "no sure difference" in conclusions(by_both_methods(1.00020, 1.00021))[-1][1]


def test_copies_of_a_test_are_named_and_prove_nothing(demo_run):
    entry = entry_of_column(evaluate_test(demo_run[0]), "first", "first")
    series = evaluate_series([entry, replace(entry, id="copy")])
    assert entry.shear and K_DEFORMATION in entry.results
    assert (series.methods, series.groups[0].shear) == (None, None)
    assert [n.values["names"] for n in series.warnings if n.code == "counted-twice"] == [
        ["first", "copy"]
    ]


def test_groups_sort_by_their_numbers_and_otherwise_as_the_lab_has_them():
    names = ["short", "120", "long", "40", "60", "L 12.5", "L 2.5"]
    entries = [entry for name in names for entry in loads(10, group=name)]
    found = [group.name for group in evaluate_series(entries).groups]
    assert found == ["short", "40", "60", "120", "long", "L 2.5", "L 12.5"]


def test_a_measured_number_groups_in_round_classes():
    entries = [Entry(f"S{n}", "t", peak_load=9, moisture=10.1 + 0.3 * n) for n in range(12)]
    groups = evaluate_series(entries, by=["moisture"]).groups
    assert [(group.name, len(group.entries)) for group in groups] == [
        ("moisture 10–11", 3), ("moisture 11–12", 4), ("moisture 12–13", 3), ("moisture 13–14", 2),
    ]  # fmt: skip
