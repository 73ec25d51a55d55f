import gc

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QFileDialog

from labtool.gui.app import application, collect_garbage_here
from labtool.gui.prepare.page import PreparePage
from labtool.gui.review.page import ReviewPage
from tests.gui.hands import Hands


@pytest.fixture(scope="module")
def app(qapp):
    collector = collect_garbage_here(application())
    # As in the window: what is there already stays out of each collection.
    gc.freeze()
    yield qapp
    collector.stop()
    gc.collect()
    gc.unfreeze()
    gc.enable()


@pytest.fixture
def user(app, qtbot, tmp_path, monkeypatch):
    """Works the pages with keys and mouse, in a scratch folder, and answers the file dialogs."""
    monkeypatch.chdir(tmp_path)
    hands = Hands(qtbot)

    def one(*_):
        return str(hands.files.pop(0)), ""

    monkeypatch.setattr(QFileDialog, "getOpenFileName", one)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", one)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([one()[0]], ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: one()[0])
    yield hands
    for page in hands.pages:
        page.shut_down()
        page.hide()
        page.deleteLater()
    app.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def prepare(user):
    return user.show(PreparePage())


@pytest.fixture
def review(user):
    return user.show(ReviewPage())
