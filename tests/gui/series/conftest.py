import pytest
import shiboken6

from labtool.gui.live import session
from labtool.gui.window import MainWindow
from tests.sheets import samples

HEADINGS = (
    "Specimen,Group,Length [mm],Width [mm],Depth [mm],Class,E [MPa],G [MPa],f_c [MPa],Bow [mm],Ends"
)


class Lab:
    """A folder with a list of specimens, and a window that can be started again."""

    def __init__(self, user, folder):
        self.user, self.list, self.tests = user, folder / "beams.csv", folder / "tests"
        self.window = None
        self.write_list("A-1", "A-2", "A-3")

    def write_list(self, *ids, length=samples.LENGTH):
        rows = (f"{name},spruce,{length},100,60,C24,11000,690,36,3,pinned-pinned" for name in ids)
        self.list.write_text("\n".join([HEADINGS, *rows]), encoding="utf-8")

    def record(self, name, folder=None, **keys):
        specimen = (
            samples.SPECIMEN | {"id": name, "ends": "pinned-pinned", "group": "spruce"} | keys
        )
        return samples.write_recording(self.tests / (folder or name), specimen=specimen)

    def start(self):
        self.quit()
        self.window = MainWindow()
        self.window.resize(1366, 700)
        self.window.show()
        self.window.activateWindow()
        self.user.wait(self.window.isActiveWindow)
        return self.settle()

    def open(self, source=None):
        window = self.window or self.start()
        window.show_page(window.series)
        window.series.series.open(source or self.list)
        return self.settle().series

    def settle(self):
        window = self.window
        pages = (window.prepare, window.review, window.series, window.past)
        self.user.wait(lambda: not any(page.busy for page in pages))
        return window

    def states(self):
        return [(row.cells[0], row.cells[1][2:]) for row in self.settle().series.table.rows]

    def quit(self):
        if self.window:
            self.window.close_now()
            shiboken6.delete(self.window)
            self.window = None


@pytest.fixture
def lab(user, tmp_path, monkeypatch):
    monkeypatch.setattr(session, "FRAME_MS", 120)
    monkeypatch.setattr(session, "ESTIMATE_SECONDS", 2)
    lab = Lab(user, tmp_path)
    yield lab
    lab.quit()
