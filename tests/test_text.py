import pytest

from labtool import text

SAMPLES = {
    "cp1252": ["Dehnung [µm/m]", "20 °C", "N/mm²", "Größe", "Flèche à mi-hauteur", "Año", "Ø 20"],
    "cp1250": ["Siła;Ugięcie", "Zaťaženie", "Průhyb [mm];Přetvoření [µm/m]", "Stĺp č. 4"],
    "cp1251": ["Сила, кН", "Време_s;Провисване_mm", "ОБРАЗЕЦ № 4", "Прогин стійки"],
    "iso8859-2": ["Obciążenie;Odkształcenie;Wysokość"],
    "cp850": ["Prüfkraft;Länge"],
    "mac-roman": ["Prüfkraft;Länge"],
    "cp866": ["Нагрузка;Прогиб"],
    "koi8-r": ["Нагрузка;Прогиб"],
    "cp932": ["荷重 kN,変位 mm,ひずみ μ"],
    "gbk": ["时间,载荷,位移", "甲类,丙类"],
    "cp949": ["시간,하중,변위"],
}


@pytest.mark.parametrize(
    ("encoding", "sample"), [(key, sample) for key in SAMPLES for sample in SAMPLES[key]]
)
def test_a_few_words_tell_the_code_page(encoding, sample):
    content = f"{sample}\r\n0;1,5\r\n"
    assert text.decode(content.encode(encoding)) == content


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_with_and_without_a_mark(encoding):
    content = "Сила [kN];Průhyb [µm]\n" + "0;1,5\n" * 20
    assert text.decode(content.encode(encoding)) == content


def test_utf8_that_is_cut_inside_a_letter_is_still_utf8():
    assert text.detect_encoding((b"0;1\n" * 2000 + "µ".encode())[:-1]) == "utf-8"


def test_one_legacy_byte_in_utf8():
    assert text.decode("Průhyb stĺpa č. ťň ".encode() + b"[\xb5m]") == "Průhyb stĺpa č. ťň [µm]"


def test_a_micro_sign_outweighs_names_from_several_languages():
    content = "Leë Fägä-Boçdäbî\r\nµm/m\r\n"
    assert text.decode(content.encode("cp1252")).endswith("µm/m\r\n")


def test_nothing():
    assert text.decode(b"") == ""
