import shutil

import pytest
from PySide6.QtTest import QTest

from labtool.gui.series import stored
from tests.gui.hands import LEFT
from tests.sheets import samples


def listed(lab):
    lab.window.show_page(lab.window.past)
    return [row.cells[1] for row in lab.settle().past.table.rows]


def click_first(table):
    QTest.mouseClick(
        table.viewport(), LEFT, pos=table.visualRect(table.model().index(0, 1)).center()
    )


def test_past_tests_survive_a_restart_are_searched_and_open_with_a_click(lab, user):
    lab.record("A-1", operator="<b>night</b> shift")
    samples.write_test(lab.tests / "a-2.csv")
    lab.open().series.close()
    window = lab.start()
    assert window.pages.currentWidget() is window.prepare
    assert sorted(listed(lab)) == ["A-1", "A-2"]
    for words, found in (("NIGHT 2026-09", ["A-1"]), ("oak", []), ("a-2 spruce", ["A-2"])):
        user.type(window.past.search, words)
        assert listed(lab) == found
    assert float(window.past.table.rows[0].cells[2].split()[0]) == pytest.approx(
        samples.P_E_G / 1e3, 0.01
    )
    click_first(window.past.table)
    assert lab.settle().pages.currentWidget() is window.review
    assert window.review.report.specimen.id == "A-2"


def test_a_test_that_has_gone_is_taken_off_only_when_asked(lab, user, tmp_path):
    lab.tests = tmp_path
    folder = lab.record("A-1")
    window = lab.start()
    shutil.rmtree(folder)
    for choice, left in (("Keep it", ["A-1"]), ("Take it off the list", [])):
        assert listed(lab) == ["A-1"]
        click_first(window.past.table)
        assert "moved or deleted" in user.answer(window, choice)
        assert listed(lab) == left


def test_two_windows_keep_each_others_tests(lab, tmp_path):
    window = lab.start()
    stored.save_past([stored.PastTest("elsewhere", "B-1", "2020-01-01 08:00")])
    window.open_file(samples.write_test(tmp_path / "C-1.csv"))
    lab.settle()
    lab.quit()
    assert [test.id for test in stored.load_past().values()] == ["B-1", "C-1"]
