import shutil
import threading
from pathlib import Path

import pytest

from labtool.files import state_folder
from labtool.gui.plots.drawn import DrawnPlot
from labtool.gui.series import open_series, stored
from tests.gui.hands import words_on
from tests.sheets import samples


def counted(page):
    return [entry.id for entry in page.series.report.series.entries]


def warnings(page):
    return {notice.key: notice.values for notice in page.series.report.series.warnings}


def test_states_results_and_figures_grow_with_the_tests(lab, user):
    page = lab.open()
    assert lab.states() == [("A-1", "to do"), ("A-2", "to do"), ("A-3", "to do")]
    assert not page.save_button.isEnabled() and not lab.tests.exists()
    lab.record("A-1")
    page.series.refresh()
    assert lab.states()[0] == ("A-1", "done")
    assert float(page.table.rows[0].cells[2].split()[0]) == pytest.approx(samples.P_E_G / 1e3, 0.01)

    samples.write_test(lab.tests / "a-2_2026-03-14.csv", reach=0.8)
    samples.write_test(lab.tests / "A-3.csv", reach=0.33)
    page.series.refresh()
    assert lab.states() == [("A-1", "done"), ("A-2", "done"), ("A-3", "needs a look")]
    assert page.table.rows[2].cells[2].endswith("?")
    page.table.selectRow(2)
    assert "not reliable" in words_on(page.details)
    page.tabs.setCurrentWidget(page.tabs.sections["statistics"])
    assert "spruce 2 59." in words_on(page.tabs)
    page.tabs.setCurrentWidget(page.tabs.sections["figures"])
    assert page.tabs.findChildren(DrawnPlot)

    user.press(page, "I have looked")
    assert lab.states()[2] == ("A-3", "done")
    lab.start()
    assert lab.states() == [("A-1", "done"), ("A-2", "done"), ("A-3", "done")]


def test_a_file_opens_with_its_row_and_its_review_reaches_the_series(lab, user, cli):
    lab.tests.mkdir()
    samples.write_test(lab.tests / "a-2.csv")
    page, review = lab.open(), lab.window.review
    page.table.selectRow(1)
    page.table.enter()
    lab.settle()
    assert review.report.specimen.id == "A-2"
    assert "--id=A-2" in review.outcome.command()
    review.views.columns.table.selectRow(0)
    user.type(review.views.columns.inputs["scale"], "2", enter=True)
    user.type(review.card.notes, "resin pocket")
    lab.settle().show_page(page)
    lab.settle()
    assert float(page.table.rows[1].cells[2].split()[0]) == pytest.approx(samples.P_E_G / 500, 0.01)
    assert cli("sheet", lab.tests, "--specimen", lab.list, "--out", "sheets").code == 0
    assert "resin pocket" in samples.text_of("sheets/A-2.pdf")


def test_what_was_measured_at_the_rig_goes_before_the_list(lab):
    lab.record("A-1", bow="2.5 mm")
    assert lab.open().series.report.series.entries[0].specimen.bow == 2.5


def test_a_specimen_tested_twice_is_never_dropped_unasked(lab, user):
    lab.record("A-1")
    lab.record("a1", "again")
    page = lab.open()
    assert lab.states()[:2] == [("A-1", "needs a look")] * 2
    assert len(counted(page)) == 2 and "counted-twice" in warnings(page)
    user.press(page, "Leave it out")
    assert lab.states()[:2] == [("A-1", "left out"), ("A-1", "done")]
    page = lab.start().series
    assert len(counted(page)) == 1
    assert list(warnings(page)["left-out/by-hand"]["names"]) == ["A-1"]


def test_a_specimen_whose_only_test_is_left_out_is_to_do_again(lab, user):
    lab.record("A-1")
    user.press(lab.open(), "Leave it out")
    assert lab.states()[:2] == [("A-1", "left out"), ("A-1", "to do")]


def test_bad_rows_and_files_stop_nothing_else_and_are_named(lab):
    lab.write_list("A-1", "A-2", "A-3", "A-4", "a-4")
    lab.list.write_text(lab.list.read_text().replace("A-2,spruce,1800.0", "A-2,spruce,long"))
    lab.record("A-1")
    (lab.tests / "A-3.csv").write_text("Dear colleague,\nno numbers here.\n")
    (lab.tests / "shopping.txt").write_text("milk")
    page = lab.open()
    assert [state for _, state in lab.states()] == ["done", *["needs a look"] * 4]
    for row, words in ((1, "Length"), (2, "A-3.csv"), (3, "stands more than once")):
        page.table.selectRow(row)
        assert words in words_on(page.details)
    assert counted(page) == ["A-1"]
    assert {"bad-row", "left-out/no-result", "no-row"} <= warnings(page).keys()


def test_a_repeated_id_is_caught_as_it_is_typed_and_again_before_the_test(lab, user):
    lab.record("A-1")
    lab.open()
    window = lab.window
    window.day.next_specimen()
    editor = lab.settle().prepare.specimen
    assert (editor.draft.value.id, window.prepare.bar.folder) == ("A-2", lab.tests)
    user.fill(editor, id="a-01")
    assert "a-01 has been tested already" in words_on(editor)
    window.prepare.set_rig(samples.Rig.from_mapping(samples.rig_keys(), "rig"))
    window.prepare.start()
    assert "tested already" in user.answer(window, "Go back")
    user.fill(editor, id="A-10")
    assert "tested already" not in words_on(editor)


def test_without_a_series_the_recordings_folder_tells_which_ids_are_taken(lab, user, tmp_path):
    lab.tests = tmp_path
    lab.record("A-02")
    lab.record("A-03")
    window = lab.start()
    window.day.next_specimen()
    editor = lab.settle().prepare.specimen
    assert editor.draft.get(("id",)) == "A-04"
    user.fill(editor, id="A-02")
    assert "tested already" in words_on(editor)


def test_a_folder_is_a_series_and_its_specimen_files_are_to_do(lab):
    lab.record("B-10")
    samples.write_specimen(lab.tests / "next.toml", id="B-9")
    samples.write_specimen(
        samples.write_test(lab.tests / "b2.csv").with_suffix(".toml"),
        id="B-2",
        ends="pinned-pinned",
    )
    lab.open(lab.tests)
    assert lab.states() == [("B-2", "done"), ("B-9", "to do"), ("B-10", "done")]


def test_a_file_that_is_no_list_leaves_the_open_series_as_it_is(lab, user, tmp_path):
    lab.open()
    (tmp_path / "letter.csv").write_text("Dear colleague,\nno numbers here.\n")
    lab.open(tmp_path / "letter.csv")
    assert "letter.csv" in user.answer(lab.window, "OK")
    assert len(lab.states()) == 3


def test_a_list_that_has_gone_is_reported_and_comes_back(lab):
    lab.open()
    moved = lab.list.rename(lab.list.with_name("elsewhere"))
    page = lab.start().series
    assert "beams.csv is not there" in words_on(page)
    moved.rename(lab.list)
    page.series.refresh()
    assert len(lab.states()) == 3 and "not there" not in words_on(page)


def test_the_window_goes_on_while_tests_are_read(lab, user, monkeypatch):
    evaluate, go_on = open_series.evaluate_found, threading.Event()
    monkeypatch.setattr(open_series, "evaluate_found", lambda *a: go_on.wait(60) and evaluate(*a))
    lab.record("A-1")
    window = lab.start()
    window.series.series.open(lab.list)
    user.wait(lambda: window.series.table.rows)
    assert "reading" in window.series.table.rows[0].cells[1]
    window.day.next_specimen()
    user.wait(lambda: window.prepare.specimen.draft.get(("id",)) == "A-2")
    window.series.ask_to_save()
    assert "still to be read" in user.answer(window, "OK")
    go_on.set()
    assert lab.states()[0] == ("A-1", "done")


def test_the_stored_files_of_the_first_format_are_read():
    for name in (stored.SERIES_FILE, stored.PAST_FILE):
        shutil.copy(Path(__file__).with_name(f"format-1.{name}"), state_folder() / name)
    lab = Path("lab")
    place = stored.SeriesPlace(
        lab / "beams.xlsx", lab / "tests", lab / "all.toml", ("A-1_x",), ("A-2.csv",)
    )
    assert stored.load_places()[0] == place
    assert stored.load_past() == {
        "lab/tests/A-2.csv": stored.PastTest(
            "lab/tests/A-2.csv", "A-2", "2026-03-14 09:26", "59.28 kN", "Agrees with theory.",
            "spruce, split at a knot", True, ("lab/beams.xlsx",),
        )
    }  # fmt: skip


@pytest.mark.parametrize("content", ['{"format": 2, "series": []}', '{"format": 1, "ser', "[]"])
def test_a_stored_file_that_cannot_be_read_is_set_aside(content):
    (state_folder() / stored.SERIES_FILE).write_text(content)
    assert stored.load_places() == (None, [])
    stored.save_place(place := stored.SeriesPlace(Path("a"), Path("a")))
    assert stored.load_places() == (place, [place])
    assert (state_folder() / "series.unread.json").read_text() == content


def test_a_test_that_a_crash_cut_off_needs_a_look_and_is_not_offered_as_the_next(lab):
    lab.open()
    events = lab.record("A-1") / "events.jsonl"
    events.write_bytes(b"".join(events.read_bytes().splitlines(keepends=True)[:-1]))
    window = lab.start()
    assert lab.states() == [("A-1", "needs a look"), ("A-2", "to do"), ("A-3", "to do")]
    assert [test.id for test in window.past.tests.values()] == ["A-1"]
    window.day.next_specimen()
    assert lab.settle().prepare.specimen.draft.value.id == "A-2"
