"""Parts of the window that are only made when they are first wanted, so that it starts sooner."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from labtool.gui.forms.layout import FLUSH, vbox

Page = TypeVar("Page", bound=QWidget)
_PAUSE_MS, _BETWEEN_STEPS_MS = 1000, 30


class OnDemand(Generic[Page]):
    """Holds what `make` returns. Until `get` is called, `made` is None."""

    def __init__(self, make: Callable[[], Page]) -> None:
        self._make = make
        self._listeners: list[Callable[[Page], object]] = []
        self.made: Page | None = None

    def once_made(self, listener: Callable[[Page], object]) -> None:
        """Have `listener` called with the page as soon as that is made."""
        self._listeners.append(listener)

    def get(self) -> Page:
        """Return the page, which is made now if need be."""
        if self.made is None:
            self.made = self._make()
            for listener in self._listeners:
                listener(self.made)
        return self.made


class BuiltWhenShown(QWidget):
    """A widget that does its work from the start, but is empty until it is first shown."""

    is_built = False

    def build(self, content: QWidget) -> None:
        """Make the widgets, and lay them out on `content`."""
        raise NotImplementedError

    def ensure_built(self) -> None:
        """Make the widgets now, if that has not been done."""
        if not self.is_built:
            self.is_built = True
            # Qt would lay out the whole window for each widget that is added to a visible one.
            vbox(content := QWidget(), on=self, margins=FLUSH)
            content.hide()
            self.build(content)
            content.show()

    def showEvent(self, event: QShowEvent) -> None:
        self.ensure_built()


class IdleWork(QObject):
    """Takes `steps` one at a time while the user pauses, so that no later click waits for them."""

    done = Signal()

    def __init__(self, parent: QObject, steps: Iterable[Callable[[], object]]) -> None:
        super().__init__(parent)
        self._steps = deque(steps)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._step)

    def start(self) -> None:
        """Go on after a pause."""
        self._timer.start(_PAUSE_MS)

    def put_off(self) -> None:
        """Begin the pause again, since the user is at work."""
        if self._timer.isActive():
            self.start()

    def stop(self) -> None:
        """Take no more steps unasked."""
        self._timer.stop()

    def finish(self) -> None:
        """Take all the steps that are left."""
        while self._steps:
            self._step()

    def _step(self) -> None:
        self._steps.popleft()()
        if self._steps:
            self._timer.start(_BETWEEN_STEPS_MS)
        else:
            self.stop()
            self.done.emit()
