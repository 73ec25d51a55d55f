"""Light and dark looks. Their colours stay apart with protanopia and deuteranopia."""

import functools
from enum import Enum, StrEnum, auto

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from labtool.frozen import frozen


class Ink(Enum):
    """What a line or fill stands for. A whole number instead picks from `Theme.series`."""

    MEASURED = auto()
    FIT = auto()
    THEORY = auto()
    MUTED = auto()  # rows left out, guides, theory without shear


class Tone(StrEnum):
    """How urgent a message is. Its words always say so too, never the colour alone."""

    PLAIN = "plain"
    QUIET = "quiet"
    GOOD = "good"
    WARNING = "warning"
    ALARM = "alarm"


@frozen
class Theme:
    """The colours of one look."""

    window: str
    surface: str
    button: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    series: tuple[str, ...]
    tone_text: dict[Tone, str]

    def colour(self, ink: Ink | int) -> QColor:
        """Return the colour of `ink`, or of the series with that number."""
        if isinstance(ink, int):
            return QColor(self.series[ink % len(self.series)])
        named = {Ink.MEASURED: self.series[0], Ink.FIT: self.series[1], Ink.THEORY: self.text}
        return QColor(named.get(ink, self.muted))

    def ink_of(self, tone: Tone) -> QColor:
        """Return the colour of text in `tone`."""
        return QColor(self.tone_text.get(tone, self.muted if tone is Tone.QUIET else self.text))


LIGHT = Theme(
    window="#f1f2f4", surface="#ffffff", button="#fafafb", border="#c5c9d0",
    text="#16191d", muted="#626a75", accent="#0072b2", on_accent="#ffffff",
    series=("#0072b2", "#d55e00", "#1ca068", "#16191d", "#7480ff", "#604000", "#4c0c98"),
    tone_text={Tone.GOOD: "#00629a", Tone.WARNING: "#856400", Tone.ALARM: "#b8003c"},
)  # fmt: skip
DARK = Theme(
    window="#1d2025", surface="#121417", button="#2d3138", border="#464c56",
    text="#eceef1", muted="#9da5b0", accent="#56b4e9", on_accent="#0b0d10",
    series=("#56b4e9", "#e05c00", "#009460", "#eceef1", "#7060ff", "#f0e440", "#a04898"),
    tone_text={Tone.GOOD: "#56b4e9", Tone.WARNING: "#f0c442", Tone.ALARM: "#ff8a7a"},
)  # fmt: skip

# Background and text of banners. Blue, yellow and red stay apart where green and red do not.
FILLS = {
    Tone.GOOD: ("#0072b2", "#ffffff"),
    Tone.WARNING: ("#f5cf3d", "#16191d"),
    Tone.ALARM: ("#b3261e", "#ffffff"),
}


class Themes(QObject):
    """Holds the theme in use. What paints its own colours listens to `changed`."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.current = LIGHT
        self._chosen: Theme | None = None
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    def choose(self, theme: Theme | None) -> None:
        """Dress the application in `theme`, or with None in whichever the system uses."""
        self._chosen = theme
        self._apply()

    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        earlier, self.current = self.current, self._chosen or (DARK if system_is_dark else LIGHT)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if not application.styleSheet():
            # The one style that honours a palette on every system.
            application.setStyle("Fusion")
        elif earlier is self.current:
            return
        application.setPalette(_palette(self.current))
        outlining = _outlining_palette(self.current)
        for class_name in ("QCheckBox", "QComboBox"):
            application.setPalette(outlining, class_name)  # type: ignore[arg-type]
        application.setStyleSheet(_style_sheet(self.current))
        self.changed.emit()


@functools.cache
def themes() -> Themes:
    """Return the application's one holder of the theme."""
    return Themes()


def current() -> Theme:
    """Return the theme in use."""
    return themes().current


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.button), QColor(theme.window))
    texts = (role.WindowText, role.Text, role.ButtonText)
    for colour, roles in (
        (theme.text, (*texts, role.ToolTipText)),
        (theme.surface, (role.Base, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (theme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(theme.muted)
    faded.setAlpha(170)
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette


def _outlining_palette(theme: Theme) -> QPalette:
    """Fusion draws outlines in a darker window colour, which a dark ground would swallow."""
    palette = _palette(theme)
    palette.setColor(QPalette.ColorRole.Window, QColor(theme.border).lighter(140))
    return palette


def _style_sheet(theme: Theme) -> str:
    rules = [
        f"""
        QPushButton {{ background: {theme.button}; border: 1px solid {theme.border};
            border-radius: 4px; padding: 5px 12px; }}
        QPushButton:hover, QPushButton:focus {{ border-color: {theme.accent}; }}
        QPushButton:pressed, QPushButton:checked {{ background: {theme.border}; }}
        QPushButton[primary="true"]:enabled {{ background: {theme.accent};
            color: {theme.on_accent}; border-color: {theme.accent}; }}
        QPushButton[primary="true"] {{ font-weight: bold; }}
        QPushButton[primary="true"]:focus {{ border-color: {theme.text}; }}
        QLineEdit, QPlainTextEdit {{ background: {theme.surface}; border: 1px solid {theme.border};
            border-radius: 3px; padding: 2px 3px; }}
        QLineEdit:focus, QPlainTextEdit:focus {{ border-color: {theme.accent}; }}
        QComboBox QLineEdit, QAbstractSpinBox QLineEdit {{ border: none; padding: 0;
            background: {theme.button}; }}
        QComboBox[editable="true"] QAbstractItemView {{ border: 1px solid {theme.muted};
            background: {theme.surface}; }}
        QTabWidget::pane {{ background: {theme.window}; border: 1px solid {theme.border}; }}
        QTabBar#sections::tab {{ padding: 5px 7px; border: none;
            border-bottom: 3px solid transparent; }}
        QTabBar#sections::tab:selected {{ background: {theme.surface};
            border-color: {theme.accent}; }}
        QFrame[card="true"] {{ background: {theme.surface}; border: 1px solid {theme.border};
            border-radius: 6px; }}
        QTabBar#pages::tab {{ padding: 7px 26px; border: none; color: {theme.muted};
            border-bottom: 3px solid transparent; font-weight: bold; }}
        QTabBar#pages::tab:selected {{ color: {theme.text}; border-color: {theme.accent}; }}
        QTabWidget#steps::pane {{ border: none; }}
        QTabWidget#steps > QTabBar::tab, QPushButton[tile="true"] {{ background: {theme.surface};
            border: 1px solid {theme.border}; border-radius: 6px; }}
        QTabWidget#steps > QTabBar::tab {{ padding: 7px 22px; margin-right: 6px; }}
        QTabWidget#steps > QTabBar::tab:selected {{ background: {theme.accent};
            border-color: {theme.accent}; color: {theme.on_accent}; }}
        QPushButton[tile="true"]:checked {{ border: 2px solid {theme.accent}; }}
        QPushButton[tile="true"]:focus {{ border-color: {theme.text}; }}
        QPushButton:flat {{ background: none; border-color: transparent; color: {theme.accent};
            padding: 5px 8px; }}
        QPushButton:flat:hover, QPushButton:flat:focus {{ border-color: {theme.accent}; }}
        QLabel[tone="quiet"] {{ color: {theme.muted}; }}
        QLabel[banner="true"] {{ background: {theme.surface}; border: 1px solid {theme.border};
            border-radius: 6px; padding: 6px 12px; }}
        """
    ]
    for tone, (fill, text) in FILLS.items():
        rules.append(f'QLabel[tone="{tone}"] {{ color: {theme.tone_text[tone]}; }}')
        rules.append(
            f'QLabel[banner="true"][tone="{tone}"] '
            f"{{ background: {fill}; border-color: {fill}; color: {text}; }}"
        )
    return "\n".join(rules)
