"""A lab's name, logo, paper, fonts and template."""

import io
import re
import shutil
from pathlib import Path

import pytest
from PIL import Image
from pypdf import PdfReader

from labtool.config.examples import examples_folder
from labtool.config.lab import Lab, load_lab
from labtool.errors import LabtoolError
from labtool.present.blocks import Paragraph, Section, Signatures, Table
from labtool.present.notices import message
from labtool.present.words import split_symbols
from labtool.sheets.images import read_image
from labtool.sheets.pdf import save_pdf
from labtool.sheets.render import Sheet
from labtool.sheets.style import FONT_FOLDER, characters_of
from tests.sheets.samples import outside_margins, pages, squeezed, text_of

MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "sheets.md"
OUT = Path("out.pdf")


def sheet_of(*blocks, **options):
    sections = [
        Section("result", "Result", blocks or [Paragraph("It held.")]),
        Section("theory", "Theory", [Paragraph("Euler")]),
        Section("signatures", "", [Signatures()]),
    ]
    return Sheet("test", "Title", "A-01", sections, **options)


def lab_of(text):
    Path("lab.toml").write_text(text, encoding="utf-8")
    return load_lab(Path("lab.toml"))


def test_the_example_style_prints_on_a4():
    save_pdf(sheet_of(), OUT, lab=load_lab(examples_folder() / "lab.toml"))
    assert "Structures Laboratory Faculty of Civil Engineering" in text_of(OUT)
    assert [round(side) for side in PdfReader(OUT).pages[0].mediabox[2:]] == [595, 842]


def test_name_logo_and_signatures():
    Image.new("RGB", (900, 60), "red").save("logo.png")
    keys = 'name = "#Laboratórium *dreva*"\nlogo = "logo.png"\nsignatures = ["Утвердил $x$"]'
    save_pdf(sheet_of(), OUT, lab=lab_of(keys))
    assert text_of(OUT).count("#Laboratórium *dreva*") == 2
    assert "Утвердил $x$" in text_of(OUT) and "Checked by" not in text_of(OUT)
    assert len(PdfReader(OUT).pages[0].images) == 1


def test_the_environment_names_the_style(monkeypatch):
    lab_of('paper = "letter"')
    monkeypatch.setenv("LABTOOL_LAB", "lab.toml")
    assert load_lab().paper == "Letter"


def test_the_template_of_the_manual():
    (template,) = re.findall(r"```typst\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    Path("own.typ").write_text(template)
    save_pdf(sheet_of(), OUT, lab=lab_of('template = "own.typ"'))
    assert "Order 2041, specimen A-01. Result It held." in text_of(OUT)
    assert "Euler" not in text_of(OUT)


def test_a_template_without_the_frame_has_the_results_and_keeps_the_simulated_mark():
    Path("own.typ").write_text(
        '#import "@local/labtool:1.0.0": sheet\n#sheet.results.peak_load_N #pagebreak() End'
    )
    sheet = sheet_of(simulated=True, results={"peak_load_N": 1234.5})
    save_pdf(sheet, OUT, lab=lab_of('template = "own.typ"'))
    assert "1234.5" in pages(OUT)[0]
    assert ["SIMULATED DATA" in page for page in pages(OUT)] == [True, True]


@pytest.mark.parametrize(
    ("keys", "content", "cause"),
    [
        ('template = "own.typ"', "\n#misspelt", r"(?s)own\.typ: the template fails.*misspelt"),
        ('template = "absent.typ"', "", "template: there is no file"),
        ('logo = "own.typ"', "text", "not a readable picture"),
        ('logo = "own.svg"', "<svg", "not a readable SVG"),
        ('nmae = "x"', "", "nmae"),
        ('address = "' + "a\\n" * 9 + '"', "", "address: has over 8 lines"),
    ],
)
def test_a_bad_style_is_refused(keys, content, cause):
    for name in ("own.typ", "own.svg"):
        Path(name).write_text(content)
    with pytest.raises(LabtoolError, match=cause):
        save_pdf(sheet_of(), OUT, lab=lab_of(keys))
    assert not OUT.exists()


def test_characters_without_a_font_are_reported():
    assert save_pdf(sheet_of(Paragraph("ľščťžô łąę Щъї λ")), OUT, lab=Lab()) == ()
    (notice,) = save_pdf(sheet_of(Paragraph("柱")), OUT, lab=Lab(), overwrite=True)
    assert notice.code == "missing-font" and "柱" in message(notice)


def test_a_labs_own_fonts_count_but_not_a_damaged_one():
    Path("fonts").mkdir()
    shutil.copy(FONT_FOLDER / "DejaVuSerif.ttf", "fonts")
    Path("fonts", "broken.ttf").write_text("not a font")
    others = (characters_of(FONT_FOLDER / name) for name in ("DejaVuSans.ttf", "STIXGeneral.ttf"))
    rare = min(
        filter(str.isalpha, characters_of(Path("fonts/DejaVuSerif.ttf")).difference(*others))
    )
    (notice,) = save_pdf(sheet_of(Paragraph(f"柱 {rare}")), OUT, lab=lab_of('fonts = "fonts"'))
    assert "characters 柱, so" in message(notice)


def test_text_longer_than_a_page_is_printed_whole():
    words = " ".join(f"w{number}" for number in range(3000))
    table = Table(("a", "b", "c"), [["x" * 300, words, "control\x00\x1b code"]], "lLr")
    save_pdf(sheet_of(table), OUT, lab=Lab())
    assert re.findall(r"w\d+", text_of(OUT)) == words.split()
    assert squeezed(text_of(OUT)).count("x") == 300
    assert outside_margins(OUT) == []


@pytest.mark.parametrize("name", ["'k_c'", "“k_c”", "„k_c“", "„k_c”"])
def test_a_quoted_name_is_not_set_as_a_symbol(name):
    parts = list(split_symbols(f"The column's k_c is in {name}."))
    assert [isinstance(part, str) for part in parts][:2] == [True, False]
    assert name in parts


def test_a_photo_is_turned_upright_and_loses_its_tags():
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "Camera"  # turned a quarter; the maker
    Image.new("RGB", (300, 200)).save("photo.jpg", exif=exif)
    with Image.open(io.BytesIO(read_image(Path("photo.jpg")))) as photo:
        assert photo.size == (200, 300) and not photo.getexif()
