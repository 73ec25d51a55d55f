"""What an accredited lab needs on a sheet: its statements, its sensors, and steps to follow."""

import math
import re
from pathlib import Path

import numpy as np
from pytest import approx

from labtool.config.toml_file import write_toml
from tests.sheets import samples
from tests.sheets.samples import is_rounded, numbers_after, pages, text_of

REPORT = {
    "customer": "Drevo #1 *Ltd*", "received": "2026-03-02", "sampling": "Chosen by the customer",
    "condition": "Undamaged", "deviations": "None", "from_others": "E, by the maker",
}  # fmt: skip


def test_a_sheet_holds_what_the_standard_asks_for(cli, data):
    own = {"temperature": "68 °F", "humidity": "64 %", "date": "2026-03-09", "report": REPORT}
    specimen = samples.write_specimen(Path("A.toml"), **own)
    usual = {
        "number": "26-041",
        "authorised_by": "The head",
        "issued": "2026-03-20",
        "sampling": "?",
    }
    write_toml(Path("lab.toml"), {"name": "Timber lab", "address": "Zvolen", "report": usual})
    assert (
        cli("sheet", data, "--specimen", specimen, "--lab", "lab.toml", "--out", "A.pdf").code == 0
    )
    every = pages("A.pdf")
    assert all(f"No. 26-041/A-01 · Page {n} of {len(every)}" in p for n, p in enumerate(every, 1))
    assert ["End of report" in page for page in every] == [False] * (len(every) - 1) + [True]
    assert "20.0 °C" in every[0] and "64 %" in every[0]
    wanted = [*REPORT.values(), "Timber lab, Zvolen", "The head", "2026-03-20", "only to the items"]
    assert [text for text in wanted if text not in " ".join(every)] == []


def test_without_a_number_different_sheets_get_different_ones(cli, data, specimen):
    cli("sheet", data, "--specimen", specimen, "--out", "a.pdf")
    cli("sheet", data, "--specimen", specimen, "--out", "b.pdf", "--failure-mode", "Split")
    numbers = [set(re.findall(r"No\. ([\w-]+) ·", text_of(name))) for name in ("a.pdf", "b.pdf")]
    assert [len(each) for each in numbers] == [1, 1] and numbers[0] != numbers[1]


def test_the_factor_can_be_followed_by_hand(cli, data, specimen):
    found = cli("evaluate", data, "--specimen", specimen, "--json").json["southwell"]
    text = cli("evaluate", data, "--specimen", specimen, "--details").out
    row = text[text.index("From P_e^G to k_c^G") :]
    P, A, stress, f_c, k_E, a, c, B, k = numbers_after("\nTest", row, 9)
    assert is_rounded(P, found["P_e_G_N"] / 1e3) and is_rounded(k, found["k_c_G"])
    assert [float(n) for n in (A, f_c, a, c)] == [6000, 36, 3, 10]
    assert float(stress) == approx(1e3 * float(P) / 6000, rel=1e-3)
    assert float(k_E) == approx(float(stress) / 36, rel=1e-3)
    assert float(k) == approx((float(B) - math.sqrt(float(B) ** 2 - 4 * float(k_E))) / 2, rel=2e-3)


def test_an_imported_file_gets_the_rigs_sensors_and_an_idle_one_is_not_called_used(cli):
    table = samples.noisy_readings()
    table = np.column_stack([table[:, :2], np.zeros(len(table))])
    header = "Load [kN],Deflection 1 [mm],Deflection 2 [mm]"
    np.savetxt("two.csv", table, "%.4f", ",", header=header, comments="")
    write_toml(Path("rig.toml"), samples.rig_keys({"cell": 0, "left": 1, "right": 1, "gauge": 2}))
    specimen = samples.write_specimen(Path("A.toml"), date="2026-09-01")
    flags = ["--load", 1, "--deflection", 2, "--deflection", 3, "--rig", "rig.toml"]
    assert cli("sheet", "two.csv", "--specimen", specimen, *flags, "--out", "A.pdf").code == 0
    text = text_of("A.pdf")
    assert "Deflection 1 [mm] deflection mm WA 50, no. S2000 2026-01-05 2026-06-01 overdue" in text
    assert "Deflection 2 [mm] deflection, not used mm WA 50, no. S3000" in text
    assert "S4000" not in text
