import json
import shlex
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtTest import QTest

from labtool.evaluation.choices import AUTOMATIC, Choices, Zero
from labtool.gui import theme
from labtool.gui.remedies import explained
from labtool.gui.review import session
from labtool.notices import Notice
from labtool.present.report import report_json
from tests.evaluation.companion import simulate
from tests.gui.hands import LEFT, texts, words_on
from tests.sheets import samples


@pytest.fixture
def data(tmp_path):
    return samples.write_test(tmp_path / "test 1.csv")


@pytest.fixture
def opened(user, review, data):
    """With its specimen, as when both files are dropped, and its roles confirmed."""
    review.open_all([data, samples.write_specimen(data.with_name("a.toml"))])
    user.settle(review)
    user.press(review, "The roles are right")
    user.settle(review)
    return review


def critical_load(review):
    return review.report.result.southwell.P_e_G.value


def pixels_of(widget, ink):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    return int(np.sum(np.frombuffer(image.bits(), np.uint32) == theme.current().colour(ink).rgb()))


def test_a_csv_is_opened_and_its_sheet_saved(user, review, data, tmp_path):
    user.press(review, "Open file…", data)
    user.settle(review)
    columns = review.views.columns
    assert review.views.currentWidget() is columns
    assert [row[2] for row in texts(columns.table)] == ["load", "deflection", "strain", "strain"]
    assert list(tmp_path.iterdir()) == [data], "looking at a file writes nothing"
    user.press(review, "The roles are right")
    user.press(review, "Choose…", samples.write_specimen(tmp_path / "a.toml"))
    user.type(review.card.failure_mode, "split at a knot")
    user.settle(review)

    assert critical_load(review) == pytest.approx(samples.P_E_G, rel=0.01)
    assert review.views.currentWidget() is review.views.fit
    for plot in review.views.fit.plots:
        assert pixels_of(plot, theme.Ink.MEASURED) > 100
        assert pixels_of(plot, theme.Ink.FIT) > 100
    user.press(review, "Save sheet…", tmp_path / "sheet")
    assert "sheet.pdf" in user.answer(review, "Close")
    text = samples.text_of(tmp_path / "sheet.pdf")
    assert samples.plain(review.results.key_figures.figures[0].value.text()) in text
    assert "A-01" in text
    assert "split at a knot" in text


def test_results_follow_the_window_while_it_is_dragged(user, opened):
    fit = opened.views.fit
    plot, top = fit.plots[0], fit.bands[0].getRegion()[1]
    plot.grab()
    QTest.mousePress(plot.viewport(), LEFT, pos=user.move_to(plot, 3, top))
    for load in (top - 3, 40, 35):
        point = user.move_to(plot, 3, load)
        user.settle(opened)
        assert fit.bands[0].dragging
        fitted = opened.report.result.southwell.fit.window
        assert fitted[1] == pytest.approx(load * 1e3, abs=600)
    QTest.mouseRelease(plot.viewport(), LEFT, pos=point)
    reasons = {reason: which for reason, _, which in texts(fit.reasons)}
    first_above = np.argmax(samples.noisy_readings()[:, 0] * 1e3 > opened.report.choices.window[1])
    assert reasons["outside the chosen window"].endswith(f"{first_above + 1}–200")

    user.press(fit, "All automatic")
    user.settle(opened)
    assert opened.report.choices == AUTOMATIC
    assert fit.bands[0].getRegion()[1] == top


def test_manual_choices_are_kept_printed_and_repeated_by_the_command_line(user, opened, data, cli):
    automatic, bar, columns = critical_load(opened), opened.views.fit.bar, opened.views.columns
    columns.table.selectRow(0)
    user.type(columns.inputs["scale"], "1.02", enter=True)
    user.type(bar.low, "12,5", enter=True)
    user.type(bar.high, "41000 N", enter=True)
    user.pick(bar.zero, "as recorded")
    user.pick(bar.cycle, "1 of 1")
    opened.save_sheet(Path("sheet.pdf"))
    user.settle(opened)
    chosen = Choices((12_500, 41_000), 1, Zero.AS_RECORDED)
    assert opened.report.choices == chosen
    assert critical_load(opened) == pytest.approx(1.02 * automatic, rel=0.005)
    on_screen = json.loads(json.dumps(report_json(opened.report)))["southwell"]

    text = samples.text_of("sheet.pdf")
    assert "loads fitted from 12.5 kN to 41 kN; load cycle 1; zero as recorded" in text
    user.press(opened, "Copy command")
    copied = QGuiApplication.clipboard().text()
    printed = copied.replace(str(data), data.name)
    printed = (
        printed[: printed.index("--specimen")] + "--specimen a.toml" + copied.partition("a.toml")[2]
    )
    assert "times 1.02" in text
    assert cli(*shlex.split(printed)[1:], "--json").json["southwell"] == on_screen
    with_kept = cli("evaluate", data, "--choices", f"{data}.review.json", "--json").json
    assert with_kept["choices"] == chosen.to_json()

    moved = shutil.copytree(data.parent, data.parent.with_name(f"{data.parent.name}-moved"))
    data.with_name("a.toml").unlink()
    opened.open(moved / data.name)
    user.settle(opened)
    assert opened.views.currentWidget() is opened.views.fit
    assert (opened.report.choices, critical_load(opened)) == (chosen, on_screen["P_e_G_N"])


def test_saved_choices_of_the_first_format_are_read(user, review, data):
    samples.write_specimen(data.with_name("a.toml"))
    shutil.copy(Path(__file__).with_name("format-1.review.json"), f"{data}.review.json")
    review.open(data)
    user.settle(review)
    assert review.report.choices == Choices((10e3, 40e3), 1, Zero.FIRST_ROW)
    assert review.report.specimen.id == "A-01"
    assert review.card.failure_mode.value() == "twisting"


@pytest.mark.parametrize("content", ['{"format": 2}', "{"])
def test_choices_that_cannot_be_read_are_reported_and_left_alone(user, review, data, content):
    kept = Path(f"{data}.review.json")
    kept.write_text(content)
    review.open(data)
    user.settle(review)
    user.press(review, "The roles are right")
    user.settle(review)
    assert "cannot be used" in words_on(review.results)
    assert kept.read_text() == content


def test_bare_columns_get_roles_units_and_a_scale(user, review, tmp_path):
    table = samples.noisy_readings()[:, :2] / (5, 25.4)
    np.savetxt(tmp_path / "bare.csv", table, "%.7f", ",", header="CH1 [V],CH2", comments="")
    review.open(tmp_path / "bare.csv")
    user.settle(review)
    columns = review.views.columns
    for row, role, key, text in ((0, "load", "scale", "5 kN/V"), (1, "deflection", "unit", "in")):
        columns.table.selectRow(row)
        user.pick(columns.inputs["role"], role)
        user.settle(review)
        assert "Choose a unit" in columns.complaint.text()
        assert not review.save_button.isEnabled()
        assert "--" not in words_on(review.results)
        user.type(columns.inputs[key], text, enter=True)
        user.settle(review)
    assert critical_load(review) == pytest.approx(samples.P_E_G, rel=0.01)
    assert review.report.result.southwell.a.value == pytest.approx(samples.BOW, rel=0.05)


def test_an_impossible_window_is_refused_at_its_field(user, opened):
    user.type(opened.views.fit.bar.low, "900", enter=True)
    assert "from a lower to a higher load" in opened.views.fit.bar.complaint.text()
    user.settle(opened)
    assert opened.report.choices == AUTOMATIC


def test_an_unreadable_file_leaves_nothing_of_the_last_result(user, opened, tmp_path):
    (tmp_path / "letter.txt").write_text("Dear colleague,\nno numbers here.\n")
    opened.open(tmp_path / "letter.txt")
    user.settle(opened)
    assert "letter.txt" in words_on(opened.results)
    assert "kN" not in words_on(opened.results)
    assert not opened.save_button.isEnabled()


def test_a_file_that_has_changed_is_read_again_for_its_sheet(user, opened, data):
    samples.write_test(data, rows=120, reach=0.7)
    opened.save_sheet(Path("result.json"))
    user.settle(opened)
    peak = json.loads(Path("result.json").read_text(encoding="utf-8"))["peak_load_N"]
    assert peak == pytest.approx(0.7 * samples.P_E_G, rel=0.01)
    assert opened.report.result.peak_load == peak


def test_the_second_file_of_a_csv_is_not_replaced_unasked(user, opened, tmp_path):
    user.press(opened, "Save sheet…", tmp_path / "out.csv")
    user.answer(opened, "Close")
    (second,) = set(tmp_path.glob("out*")) - {tmp_path / "out.csv"}
    second.write_text("mine")
    user.press(opened, "Save sheet…", tmp_path / "out.csv")
    assert second.name in user.answer(opened, "Cancel")
    user.settle(opened)
    assert second.read_text() == "mine"


def test_a_recordings_specimen_is_mended_without_touching_the_recording(user, review, tmp_path):
    folder = samples.write_recording(tmp_path / "run", simulated=True)
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    user.press(review, "Open recording…", folder)
    user.settle(review)
    assert review.views.currentWidget() is review.views.fit
    assert "Simulated data" in words_on(review.results)
    dialog = review.card.edit_specimen()
    user.fill(dialog.editor, length="1750")
    user.press(dialog, "Save and use", tmp_path / "mended.toml")
    user.settle(review)
    assert review.report.specimen.length == 1750
    assert all(path.read_bytes() == content for path, content in before.items())


def test_specimens_are_overlaid(user, review, data, tmp_path):
    others = [tmp_path / "half.csv", tmp_path / "double.csv"]
    for path, strength in zip(others, (0.5, 2), strict=True):
        table = samples.noisy_readings()[:, :2] * (strength, 1)
        np.savetxt(path, table, "%.5f", ",", header=",".join(samples.HEADER[:2]), comments="")
    review.open_all([data, *others])
    overlay = review.views.overlay
    user.wait(lambda: len(overlay.shown) == 3)
    review.views.setCurrentWidget(overlay)
    peaks = sorted(float(row[2].split()[0]) for row in texts(overlay.table))
    assert peaks == pytest.approx(
        [share * samples.P_E_G / 1e3 for share in (0.425, 0.85, 1.7)], 0.01
    )
    assert all(pixels_of(overlay.plot, index) > 100 for index in range(3))


@pytest.mark.parametrize(
    ("readings", "specimen", "caption", "value"),
    [
        (simulate.compression, simulate.PRISM, "Modulus", simulate.E),
        (simulate.bending, simulate.BEAM, "Bending stiffness EI", simulate.EI / 1e9),
    ],
)
def test_companion_tests_are_shown_and_saved(user, review, readings, specimen, caption, value):
    review.open_all([simulate.write_columns(Path("test.csv"), readings()), specimen])
    user.settle(review)
    user.press(review, "The roles are right")
    review.save_sheet(Path("result.json"))
    user.settle(review)
    assert caption in words_on(review.results.key_figures.figures[0])
    shown = review.results.key_figures.figures[0].value.text().split()[0]
    assert float(shown) == pytest.approx(value, rel=0.01)
    assert review.views.currentWidget() is review.views.fit
    assert pixels_of(review.views.fit.plots[0], theme.Ink.FIT) > 100
    assert json.loads(Path("result.json").read_text(encoding="utf-8"))["test"] == specimen.stem


def test_markup_in_ids_and_headers_stays_text(user, review, tmp_path):
    header = ("<b>Load</b> [kN]", "<i>x</i> [V]", *samples.HEADER[2:])
    data = samples.write_test(tmp_path / "a&b.csv", header=header)
    review.open_all([data, samples.write_specimen(tmp_path / "a.toml", id="<h1>A")])
    user.settle(review)
    review.views.columns.table.selectRow(1)
    user.pick(review.views.columns.inputs["role"], "deflection")
    user.settle(review)
    assert "'<i>x</i> [V]'" in words_on(review.results)
    assert "<h1>A" in words_on(review.card)


def test_the_page_goes_on_while_a_file_is_evaluated(user, review, data, monkeypatch):
    evaluate, go_on = session.evaluate_test, threading.Event()

    def slow(*arguments):
        assert go_on.wait(60)
        return evaluate(*arguments)

    monkeypatch.setattr(session, "evaluate_test", slow)
    review.open(data)
    assert "Reading test 1.csv" in words_on(review)
    review.open(samples.write_test(data.with_name("second.csv"), reach=0.6))
    go_on.set()
    user.settle(review)
    assert review.report.result.peak_load == pytest.approx(0.6 * samples.P_E_G, rel=0.01)


def test_a_sheet_is_not_saved_under_the_ending_of_another_kind_of_file(user, opened, tmp_path):
    user.press(opened, "Save sheet…", tmp_path / "figure.png")
    assert "only as .pdf, .xlsx, .csv, .json" in user.answer(opened, "OK")
    user.settle(opened)
    assert not list(tmp_path.glob("figure*"))
    user.press(opened, "Save sheet…", tmp_path / "A-1.2")
    assert "A-1.2.pdf" in user.answer(opened, "Close")


def test_the_columns_tab_stands_still_while_it_is_edited(user, review, tmp_path):
    table = samples.noisy_readings()[:, :2] / (5, 25.4)
    np.savetxt(tmp_path / "bare.csv", table, "%.7f", ",", header="CH1 [V],CH2", comments="")
    review.open(tmp_path / "bare.csv")
    columns = review.views.columns

    def places():
        user.settle(review)
        words_on(review)
        parts = (columns.table, columns.confirm_button, *columns.inputs.values())
        boxes = [(part.mapTo(review, QPoint()).toTuple(), part.size().toTuple()) for part in parts]
        widths = [columns.table.columnWidth(n) for n in range(columns.table.columnCount())]
        return *boxes, widths, review.views.currentWidget()

    before = places()
    for row, role, key, text in ((0, "load", "scale", "5 kN/V"), (1, "deflection", "unit", "in")):
        columns.table.selectRow(row)
        user.pick(columns.inputs["role"], role)
        field = columns.inputs[key].edit
        field.setFocus()
        user.type(field, text)
        assert places() == before
        assert (columns.table.currentRow(), field.text()) == (row, text)
        user.type(field, text, enter=True)
        assert places() == before
    assert review.report is not None


def test_the_answer_leads_and_only_the_two_gravest_notices_show(user, opened):
    given = [
        Notice.note("counted-twice", names=["A"]),
        Notice.check("partly-simulated"),
        Notice.check("damaged-events", count=3),
        Notice.stop("unfinished"),
    ]
    opened.outcome.__dict__["presentation"] = replace(opened.outcome.presentation, notices=given)
    opened.results.present(opened.outcome)

    def shown():
        return [" ".join(explained(n).split()) in words_on(opened.results) for n in given]

    assert words_on(opened.results).startswith("Agrees with theory. Critical load")
    assert shown() == [False, True, False, True]
    assert "Euler" not in words_on(opened.results)
    user.press(opened.results, "1 more warning and 1 note")
    user.press(opened.results, "What the result shows")
    assert all(shown())
    assert "Euler" in words_on(opened.results)


def test_notes_failure_mode_and_photos_are_kept_and_reach_the_sheet(user, review, tmp_path):
    specimen = samples.SPECIMEN | {"notes": "Cut from plank 4."}
    folder = samples.write_recording(tmp_path / "run", specimen=specimen)
    Image.new("RGB", (60, 40), "brown").save(tmp_path / "crack.png")
    review.open(folder)
    user.settle(review)
    user.press(review, "Add…", tmp_path / "crack.png")
    user.type(review.card.failure_mode, "split at a knot")
    user.type(review.card.notes, "#strong[Resin] at 1.2 m")
    review.shut_down()  # in the middle of the typing
    review.open(folder)
    user.settle(review)
    assert review.card.notes.value() == "#strong[Resin] at 1.2 m"
    review.save_sheet(Path("sheet.pdf"))
    user.settle(review)
    text = samples.text_of("sheet.pdf")
    for words in ("Cut from plank 4. #strong[Resin] at 1.2 m", "split at a knot", "crack"):
        assert words in text


def test_a_review_file_with_notes_is_read(user, review, data):
    shutil.copy(Path(__file__).with_name("format-1-notes.review.json"), f"{data}.review.json")
    review.open(data)
    user.settle(review)
    assert review.card.notes.value() == "Creaked at 40 kN.\nResin pocket."
