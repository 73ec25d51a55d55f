"""The specimen as it stands in the rig: its ends, the load, and where each role is measured."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import field

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from labtool.config.rig import Rig
from labtool.frozen import frozen
from labtool.gui import theme
from labtool.measurements import Role
from labtool.present.numbers import given
from labtool.present.words import tr
from labtool.specimen.model import Specimen
from labtool.theory.ends import ENDS, FIXED_PINNED_ROOT
from labtool.units import Kind

_AXIS, _HEAD, _FOOT, _BOW = 52, 40, 22, 13  # pixels
_NAMED_ENDS = {"clamped": ("fixed", "fixed"), "between-plates": ("plate", "plate")}
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip


@frozen
class Sketch:
    """What is drawn. A rig file gives no positions, so each role stands where it is expected."""

    length: float
    ends: tuple[str, str]  # the foot and the head: pinned, fixed, guided, free or plate
    sways: bool = False
    lies: bool = False  # a beam, loaded across its axis
    sensors: Mapping[Role, Sequence[str]] = field(default_factory=dict)

    def bend(self, x: float) -> float:
        """Return the buckled shape, about 1 at its largest, at the share `x` of the length."""
        first, second = self.ends
        if second == "fixed" or first in ("free", "guided"):
            first, second, x = second, first, 1 - x
        kx = FIXED_PINNED_ROOT * x
        return {
            ("fixed", "fixed"): math.sin(math.pi * x) ** 2,
            ("fixed", "pinned"): (math.sin(kx) - kx + FIXED_PINNED_ROOT * (1 - math.cos(kx))) / 6.3,
            ("fixed", "free"): 1 - math.cos(math.pi * x / 2),
            ("fixed", "guided"): math.sin(math.pi * x / 2) ** 2,
            ("pinned", "guided"): math.sin(math.pi * x / 2),
        }.get((first, second), math.sin(math.pi * x))

    def height_of(self, role: Role) -> float:
        """Return where a role is measured, as a share of the length from the foot."""
        moving = float(self.bend(1) > self.bend(0))
        if self.sways and role is Role.DEFLECTION:
            return 0.8 if moving else 0.04
        if self.sways and role.kind is Kind.STRAIN:
            held_foot = self.ends[0] == "fixed" or self.ends[1] == "pinned"
            return 0.16 if held_foot else 0.68
        return {Role.TRAVEL: 0.96, Role.SUPPORT: 0.04, Role.DEFLECTION: 0.55}.get(role, 0.45)


def sketch_of(specimen: Specimen, rig: Rig | None) -> Sketch:
    """Return the sketch of a specimen with the sensors of `rig`."""
    sensors = {role: list(rig.with_role(role)) for role in Role} if rig else {}
    sensors = {role: names for role, names in sensors.items() if names}
    if specimen.kind.needs_load:
        sensors.setdefault(Role.LOAD, ["P"])
    # A kind's own table may say how the piece is held, as that of a vibration test does.
    name = getattr(getattr(specimen, specimen.test, None), "supports", None)
    if specimen.kind.is_column:
        name = specimen.ends or "pinned-pinned"
    if name not in ENDS:
        lies = "deflection" in specimen.kind.roles
        end = "pinned" if lies else "plate" if specimen.kind.needs_load else "free"
        return Sketch(specimen.length, (end, end), lies=lies, sensors=sensors)
    foot, head = _NAMED_ENDS.get(str(name)) or str(name).split("-")
    return Sketch(specimen.length, (foot, head), ENDS[str(name)].sways, sensors=sensors)


class SetupDrawing(QWidget):
    """Paints a sketch to fit the room that there is. It is not to scale."""

    def __init__(self) -> None:
        super().__init__()
        self.sketch: Sketch | None = None
        self.setMinimumSize(150, 190)

    def draw(self, sketch: Sketch | None) -> None:
        """Show `sketch` from now on."""
        self.sketch = sketch
        names = [name for names in (sketch.sensors.values() if sketch else ()) for name in names]
        self.setAccessibleName(tr("Drawing of the specimen with {names:list}", names=names))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.sketch is None:
                painter.setPen(QColor(theme.current().muted))
                wrapped = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), wrapped, tr("The specimen is drawn here"))
            elif self.sketch.lies:
                self._paint_beam(painter, self.sketch)
            else:
                self._paint_column(painter, self.sketch)

    def _paint_column(self, painter: QPainter, sketch: Sketch) -> None:
        foot, span = self.height() - _FOOT, self.height() - _FOOT - _HEAD
        bow = 0 if sketch.ends[0] == "plate" and Role.DEFLECTION not in sketch.sensors else _BOW

        def at(x: float) -> QPointF:
            return QPointF(_AXIS + bow * sketch.bend(x), foot - span * x)

        _line(painter, theme.current().muted, QLineF(_AXIS, foot, _AXIS, _HEAD), dashed=True)
        _member(painter, [at(step / 40) for step in range(41)])
        _end(painter, at(0), sketch.ends[0], 1)
        _end(painter, at(1), sketch.ends[1], -1)
        if cells := sketch.sensors.get(Role.LOAD):
            _arrow(painter, at(1) - QPointF(0, _HEAD - 2), at(1) - QPointF(0, 18))
            self._label(painter, at(1) + QPointF(12, 10 - _HEAD), cells)
        _line(painter, theme.current().muted, QLineF(22, foot, 22, _HEAD), ticks=True)
        painter.save()
        painter.translate(11, foot - span / 2)
        painter.rotate(-90)
        painter.drawText(QRectF(), _CENTRED, given(sketch.length, Kind.LENGTH))
        painter.restore()
        free = 0.0  # the labels go from the top down, and none covers another
        for role in sorted(sketch.sensors, key=sketch.height_of, reverse=True):
            if role is not Role.LOAD:
                point = at(sketch.height_of(role))
                point.setY(level := max(point.y(), free))
                _sensor(painter, point, QPointF(_AXIS + 44, level), role)
                self._label(painter, QPointF(_AXIS + 50, level), sketch.sensors[role])
                free = level + painter.fontMetrics().height()

    def _paint_beam(self, painter: QPainter, sketch: Sketch) -> None:
        left, span, level = 18, self.width() - 36, 62

        def at(x: float) -> QPointF:
            return QPointF(left + span * x, level + 8 * sketch.bend(x))

        _member(painter, [at(step / 40) for step in range(41)])
        for x in (0, 1):
            _end(painter, at(x) + QPointF(0, 4), "pinned", 1)
            point = at((1 + x) / 3)
            _arrow(painter, point - QPointF(0, 30), point - QPointF(0, 6))
        self._label(painter, QPointF(at(1 / 3).x(), 22), sketch.sensors.get(Role.LOAD, ["P"]))
        painter.setPen(QColor(theme.current().muted))
        length = given(sketch.length, Kind.LENGTH)
        painter.drawText(QRectF(left + span / 2, self.height() - 10, 0, 0), _CENTRED, length)
        others = [role for role in sketch.sensors if role is not Role.LOAD]
        for row, role in enumerate(others):
            point = at(0.02 if role is Role.SUPPORT else 0.5 - 0.06 * row)
            end = QPointF(point.x(), level + 36 + 17 * row)
            _sensor(painter, point, end, role)
            self._label(painter, end + QPointF(9, 0), sketch.sensors[role])

    def _label(self, painter: QPainter, at: QPointF, names: Sequence[str]) -> None:
        room, metrics = int(self.width() - at.x()), painter.fontMetrics()
        text = ", ".join(names)
        if len(names) > 1 and metrics.horizontalAdvance(text) > room:
            text = f"{names[0]} +{len(names) - 1}"
        painter.setPen(QColor(theme.current().text))
        text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, room)
        painter.drawText(QRectF(at, at), _LEFT, text)


def _line(
    painter: QPainter, colour: str, line: QLineF, *, dashed: bool = False, ticks: bool = False
) -> None:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    painter.setPen(QPen(QColor(colour), 1, style))
    painter.drawLine(line)
    for end in (line.p1(), line.p2()) if ticks else ():
        painter.drawLine(end - QPointF(3, 0), end + QPointF(3, 0))


def _member(painter: QPainter, points: list[QPointF]) -> None:
    painter.setPen(QPen(theme.current().colour(0), 7, c=Qt.PenCapStyle.FlatCap))
    painter.drawPolyline(points)


def _arrow(painter: QPainter, tail: QPointF, tip: QPointF) -> None:
    colour = QColor(theme.current().text)
    painter.setPen(QPen(colour, 1.6))
    painter.setBrush(colour)
    painter.drawLine(tail, tip)
    painter.drawPolygon([tip, tip + QPointF(-3.5, -7), tip + QPointF(3.5, -7)])


def _end(painter: QPainter, at: QPointF, kind: str, outwards: int) -> None:
    """Draw the usual symbol of an end: a hinge, rollers, a plate or a hatched clamp."""
    if kind == "free":
        return
    look = theme.current()
    painter.save()
    painter.translate(at)
    painter.scale(1, outwards)
    painter.setPen(QPen(QColor(look.text), 1.2))
    painter.setBrush(QColor(look.surface))
    ground = {"pinned": 11, "guided": 10, "plate": 5}.get(kind, 0)
    if kind == "pinned":
        painter.drawPolygon([QPointF(), QPointF(-8, ground), QPointF(8, ground)])
        painter.drawEllipse(QPointF(), 3, 3)
    elif kind != "fixed":
        painter.drawRect(QRectF(-12, 0, 24, 4))
    for x in (-7, 7) if kind == "guided" else ():
        painter.drawEllipse(QPointF(x, 7), 3, 3)
    painter.drawLine(QLineF(-15, ground, 15, ground))
    painter.drawLines([QLineF(x, ground, x - 4, ground + 5) for x in range(-11, 16, 5)])
    painter.restore()


def _sensor(painter: QPainter, at: QPointF, end: QPointF, role: Role) -> None:
    """Draw a gauge on the member, or a transducer whose rod touches it."""
    look = theme.current()
    _line(painter, look.muted if role.kind is Kind.STRAIN else look.series[1], QLineF(at, end))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(look.colour(1))
    if role.kind is Kind.STRAIN:
        painter.drawRect(QRectF(at - QPointF(6, 3), at + QPointF(6, 3)))
    else:
        half = QPointF(7, 3) if at.y() == end.y() else QPointF(3, 7)
        middle = end - QPointF(5 * (at.y() == end.y()), 0)
        painter.drawRoundedRect(QRectF(middle - half, middle + half), 2, 2)
