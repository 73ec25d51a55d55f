"""Roles and units from headers. The roles that are expected are model-labelled."""

import pytest

from labtool.errors import LabtoolError
from labtool.importing.labels import split_header
from labtool.present.notices import message

LETTERS = {"t": "time", "P": "load", "y": "deflection", "e": "strain", "x": "travel"}
LETTERS |= {"s": "support", "l": "local-deflection", "h": "humidity", "-": None}


def table(header):
    """Every column moves about as far, and no two are equal."""
    count = header.count(";") + 1
    rows = (
        ";".join(f"{row * (1 + column / 50):.2f}" for column in range(count)) for row in range(4)
    )
    return "\n".join([header, *rows, ""])


LANGUAGES = {
    "Time (s);Load set point (kN);Load (kN);Crosshead (mm);Deflection (mm);Strain (%)": "ascii",
    "Zeit [s];Kraftsollwert [kN];Prüfkraft [kN];Traversenweg [mm];Auslenkung [mm];Dehnung [‰]": (
        "cp1252"
    ),
    "Durée (s);Consigne (kN);Effort (kN);Déplacement vérin (mm);Flèche (mm);Déformation (%)": (
        "cp1252"
    ),
    "Tiempo [s];Carga consigna [kN];Fuerza [kN];Travesaño [mm];Deflexión [mm];Galga [%]": "cp1252",
    "Tempo [s];Forza teorica [kN];Carico [kN];Corsa [mm];Freccia [mm];Deformazione [%]": "cp1252",
    "Czas [s];Siła zadana [kN];Obciążenie [kN];Trawersa [mm];Ugięcie [mm];Odkształcenie [%]": (
        "cp1250"
    ),
    "Čas [s];Žádaná síla [kN];Zatížení [kN];Posun příčníku [mm];Průhyb [mm];Přetvoření [%]": (
        "cp1250"
    ),
    "Čas [s];Žiadaná sila [kN];Zaťaženie [kN];Posun piesta [mm];Priehyb [mm];Pretvorenie [%]": (
        "cp1250"
    ),
    "Време, с;Зададена сила, кН;Натоварване, кН;Ход, мм;Провисване, мм;Деформация, %": "cp1251",
    "Время, с;Уставка, кН;Нагрузка, кН;Траверса, мм;Прогиб, мм;Деформация, мкм/м": "cp866",
    "時間(s);指令荷重(kN);荷重(kN);ストローク(mm);たわみ(mm);ひずみ(%)": "cp932",
    "时间(s);目标载荷(kN);载荷(kN);行程(mm);挠度(mm);应变(%)": "gbk",
}


@pytest.mark.parametrize("header", LANGUAGES, ids=range(len(LANGUAGES)))
@pytest.mark.parametrize("change", [str, str.upper, str.lower])
@pytest.mark.parametrize("legacy", [False, True])
def test_languages(read, header, change, legacy):
    found = read(table(change(header)).encode(LANGUAGES[header] if legacy else "utf-8"))
    assert [c.name for c in found.channels] == change(header).split(";")
    assert [c.role for c in found.channels] == [LETTERS[letter] for letter in "t-Pxye"]
    assert found.channels[2].in_internal_units()[-1] == pytest.approx(3120)
    assert not found.notices


@pytest.mark.parametrize(
    ("header", "roles", "warning"),
    [
        ("F [kN];w [mm]", "Py", ""),
        ("P (lb);y_max (in)", "Py", ""),
        ("axialForce_kN;midHeightDisp_mm", "Py", ""),
        ("Ch1 [kN];Lateral LVDT [mm];Ch3 [µm/m]", "Pye", ""),
        ("Force [N];Déplacement latéral [mm];Déplacement axial [mm]", "Pyx", ""),
        ("Carga [kN];Desplazamiento horizontal [mm];Desplazamiento vertical [mm]", "Py-", ""),
        ("Kraft [kN];seitliche Verformung [mm];Stauchung [mm]", "Pyx", ""),
        ("Siła [kN];Przemieszczenie poziome [mm]", "Py", ""),
        ("Síla [kN];Příčný posun [mm]", "Py", ""),
        ("Сила [kN];Напречно преместване [mm]", "Py", ""),
        ("Load [kN];Lateral load [kN];Deflection [mm]", "P-y", ""),
        ("Load [kN];Peak load [kN];Pcr [kN]", "P--", ""),
        ("Load SP [kN];Load PV [kN]", "-P", ""),
        ("Load [kN];Deflection theory [mm];Deflection test [mm]", "P-y", ""),
        ("Load [kN];Deflection left [mm];Deflection right [mm];Mean deflection [mm]", "Pyy-", ""),
        ("Load [kN];Deflection top [mm];Deflection mid [mm];Deflection bottom [mm]", "P-y-", ""),
        ("Load [kN];Deflection [mm];Top support [mm];Bottom support [mm]", "Pyss", ""),
        ("Load [kN];Global deflection [mm];Local deflection [mm]", "Pyl", ""),
        ("Load [kN];SG1 [ue];SG2 [ue];Bending strain [ue]", "Pee-", ""),
        ("Load [kN];Axial strain [ue];Transverse strain [ue];Humidity [%]", "Pe-h", ""),
        ("Load [kN];Compressive strain (Extension) [%]", "P-", ""),
        ("Load [kN];Crosshead deflection [mm]", "Px", ""),
        ("Load [kN];Initial deflection [mm];Deflection [mm]", "P-y", ""),
        ("Load [kN];Displacement [mm]", "P-", "ambiguous-deflection"),
        ("Load [kN];Position [mm]", "P-", "ambiguous-deflection"),
        ("Load [kN];Vertical deflection [mm]", "P-", "ambiguous-deflection"),
        ("Load [kN];Deflection X [mm];Deflection Y [mm]", "P--", "ambiguous-deflection"),
        ("Load [kN];Deflection run 1 [mm];Deflection run 2 [mm]", "P--", "ambiguous-deflection"),
        ("Load A [kN];Load B [kN];Deflection [mm]", "--y", "ambiguous-load"),
        ("Load command [kN];Deflection [mm]", "-y", "ambiguous-load"),
        ("Load [V];Deflection [mm]", "-y", "unknown-unit"),
        ("Load [t];Deflection [mm]", "-y", "unknown-unit"),
        ("Load cell 50 kN;Deflection [mm]", "-y", "unknown-unit"),
        ("Load [kN];Deflection [div]", "P-", "unknown-unit"),
        ("Load [kN];Axial Strain", "P-", "unknown-unit"),
        ("Load [kN];Strain", "P-", "unknown-unit"),
        ("Load [kN];Gauge N;Gauge S", "P--", ""),
        # As labtool exports a recording.
        ("Time [s];cell (load) [kN];spare force [kN];top (deflection) [mm]", "tP-y", ""),
        ("Load [kN];a (deflection) [mm];b (support) [mm];c (local-deflection) [mm]", "Pysl", ""),
        ("Load [kN];Deflection [mm];jack (deflection) [mm];lateral [mm]", "Pyy-", ""),
        ("Set point (load) [kN];Actual (load) [kN]", "-P", ""),
    ],
)
def test_roles(read, header, roles, warning):
    found = read(table(header))
    assert [c.role for c in found.channels] == [LETTERS[letter] for letter in roles]
    assert [notice.code for notice in found.notices] == warning.split()


def test_doubts_name_the_candidates_and_the_flag(read):
    load, deflection = read(table("Cell A [kN];Cell B [kN];LVDT 1 [mm];LVDT 2 [mm]")).notices
    assert "'Cell A [kN]' and 'Cell B [kN]'" in message(load) and "--load" in message(load)
    assert "'LVDT 1 [mm]' and 'LVDT 2 [mm]'" in message(deflection)
    assert "--deflection" in message(deflection)


def test_deflections_that_disagree_are_not_both_taken(read):
    found = read("Load [kN],Deflection 1 [mm],Deflection 2 [mm]\n0,0,0\n1,2,0.1\n2,5,0.2\n")
    assert [notice.code for notice in found.notices] == ["ambiguous-deflection"]


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("Load [kN]", "Load", "kN"),
        ("load_lbf", "load", "lbf"),
        ("Force (N)", "Force", "N"),
        ("F/kN", "F", "kN"),
        ("F / kN", "F", "kN"),
        ("Kraft in kN", "Kraft", "kN"),
        ("Force en daN", "Force", "daN"),
        ("Load (in kN)", "Load", "kN"),
        ("deflection_in", "deflection", "in"),
        ("strain_1_um_per_m", "strain_1", "um/m"),
        ("strain_um_m", "strain", "um/m"),
        ("Strain 2 µm/m", "Strain 2", "µm/m"),
        ("Force (N) Run #1", "Force Run #1", "N"),
        ("Load..kN.", "Load", "kN"),
        ("荷重（kN）", "荷重", "kN"),
        ("Deflection (left)", "Deflection (left)", None),
        ("Gauge A", "Gauge A", None),
        ("Strain", "Strain", None),
        ("LVDT 25 mm", "LVDT 25 mm", None),
        ("Load (x10 kN)", "Load (x10 kN)", None),
        ("Load x10 kN", "Load x10 kN", None),
        ("Load x 1000 lbf", "Load x 1000 lbf", None),
        ("Load (kN) x 10", "Load (kN) x 10", None),
        ("Deflection (mm) x10^-2", "Deflection (mm) x10^-2", None),
        ("Load/1000 (N)", "Load/1000 (N)", None),
        ("Load 10^3 N", "Load 10^3 N", None),
        ("Load 10³ N", "Load 10³ N", None),
        ("Load (thousands) (lb)", "Load (thousands) (lb)", None),
        ("Deflection*100 (mm)", "Deflection*100 (mm)", None),
        ("Dial (div = 0.01) mm", "Dial (div = 0.01) mm", None),
        ("Dial in hundredths of mm", "Dial in hundredths of mm", None),
        ("Load 60×100 [kN]", "Load 60×100", "kN"),
        ("Deflection x0.01 mm", "Deflection", "x0.01 mm"),
        ("Moment kN m", "Moment kN m", None),
        ("Deflection/Load (mm/kN)", "Deflection/Load (mm/kN)", None),
        ("ratio_mm_per_N", "ratio_mm_per_N", None),
        ("y/P mm/kN", "y/P mm/kN", None),
    ],
)
def test_units_inside_names(header, name, unit):
    assert split_header(header) == (name, unit)


def test_a_load_column_left_empty_is_named(read):
    rows = "".join(f"Step {n}: to {5 * n}kN,,{n * n / 10}\n" for n in range(6))
    found = read("Step,Load [kN],Deflection 1 [mm]\n" + rows)
    assert [(n.code, "'Load [kN]'" in message(n)) for n in found.notices] == [("empty-load", True)]


def test_an_empty_force_column_beside_the_load_is_no_warning(read):
    rows = "".join(f"{5 * n},,{n * n / 10}\n" for n in range(6))
    assert not read("Load [kN],Spare [kN],Deflection [mm]\n" + rows).notices


def test_a_specimen_file_given_as_readings_points_to_its_flag(read):
    with pytest.raises(LabtoolError, match="--specimen"):
        read('id = "A-01"\nlength = "1800 mm"\n', "A-01.toml")
