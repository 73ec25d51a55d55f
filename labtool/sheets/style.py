"""The look of every figure: the same on every machine, safe for colour blindness and in grey."""

import contextlib
import functools
import io
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import TextToPath
from numpy.typing import NDArray

from labtool.measurements import Array

# Okabe and Ito's colours. Colour never works alone: each series also has its marker or dashes.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9",
)  # fmt: skip
BLACK, GREY = "#000000", "#9A9A9A"
_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, BLACK, ORANGE, SKY, GREY)
_MARKERS = "os^Dv<>P"
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 1.5)))


MEASURED: dict[str, Any] = {"color": BLUE, "marker": "o", "linestyle": "none"}
LEFT_OUT: dict[str, Any] = {"color": GREY, "marker": "x", "linestyle": "none", "zorder": 1.8}
FITTED: dict[str, Any] = {"color": BLACK, "linewidth": 0.9, "zorder": 3}
THEORY: dict[str, Any] = {"color": VERMILION, "linestyle": (0, (5, 2)), "zorder": 2.5}
LIMIT: dict[str, Any] = {"color": BLACK, "linestyle": (0, (1, 2)), "linewidth": 0.8}
GUIDE: dict[str, Any] = {"color": "#555555", "linewidth": 0.45, "zorder": 1.9}

FONT_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"

_SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix", "font.size": 9,
    "xtick.labelsize": 8, "ytick.labelsize": 8, "legend.fontsize": 8,
    "axes.linewidth": 0.5, "axes.spines.top": False, "axes.spines.right": False,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "#E6E6E6", "grid.linewidth": 0.4,
    "axes.formatter.useoffset": False,
    "xtick.major.width": 0.5, "ytick.major.width": 0.5,
    "xtick.major.size": 2.5, "ytick.major.size": 2.5,
    "lines.linewidth": 1.1, "lines.markersize": 2.6, "lines.markeredgewidth": 0.5,
    "legend.frameon": False, "legend.borderaxespad": 0, "legend.labelspacing": 0.25,
    "legend.handlelength": 1.8, "legend.handletextpad": 0.5, "legend.borderpad": 0.35,
    "legend.columnspacing": 1.0,
    "hatch.linewidth": 0.4, "patch.linewidth": 0.5,
    "pdf.fonttype": 42,  # journals refuse the Type 3 fonts that matplotlib embeds otherwise
    "svg.hashsalt": "labtool",  # otherwise the ids in an SVG are random
}  # fmt: skip

# matplotlib's settings are global, and the window makes sheets in worker threads.
_settings_lock = threading.RLock()


# Typesetting a symbol takes longer than drawing a plot's data, so all figures share the results.
_text_paths = TextToPath()
_text_size = functools.lru_cache(maxsize=2048)(_text_paths.get_text_width_height_descent)


class _SvgRenderer(RendererSVG):
    def __init__(self, figure: Figure, target: io.StringIO) -> None:
        width, height = 72 * figure.get_size_inches()
        undated = {"Date": None, "Creator": None}
        super().__init__(width, height, target, metadata=undated)  # type: ignore[no-untyped-call]
        self._text2path = _text_paths

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return _text_size(s, prop.copy(), ismath)


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Let the house style hold inside the block. One block around many figures saves time."""
    with _settings_lock:
        if matplotlib.rcParams["svg.hashsalt"] == _SETTINGS["svg.hashsalt"]:
            yield
        else:
            with matplotlib.style.context(["default", _SETTINGS]):
                yield


def text_width(text: str) -> float:
    """Return the width in mm of a label in a legend or at a tick, inside `new_figure`."""
    return float(_text_size(text, FontProperties(size=8), is_math_text(text))[0]) * 25.4 / 72


@contextlib.contextmanager
def new_figure(size: tuple[float, float]) -> Iterator[Figure]:
    """Yield a figure of `size` mm, to be drawn inside the block, where the house style holds."""
    with styled():
        yield Figure(figsize=(size[0] / 25.4, size[1] / 25.4), dpi=72)


@contextlib.contextmanager
def new_drawing(size: tuple[float, float]) -> Iterator[tuple[Figure, Axes]]:
    """Like `new_figure`, with axes that are not shown and nearly fill it."""
    with new_figure(size) as figure:
        axes = figure.add_axes((0.02, 0.02, 0.96, 0.96))
        axes.set_axis_off()
        yield figure, axes


def series_style(index: int) -> dict[str, Any]:
    """Markers for the `index`th of several series."""
    turn = index % len(_COLOURS)
    hollow = {"markerfacecolor": "white"} if index % 2 else {}
    return {"color": _COLOURS[turn], "marker": _MARKERS[turn], "linestyle": "none", **hollow}


def line_style(index: int) -> dict[str, Any]:
    """Return the colour and dashes for the `index`th of several lines."""
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def to_svg(figure: Figure) -> bytes:
    """Return the figure as SVG, with the same bytes each time."""
    target = io.StringIO()
    with styled():
        renderer = _SvgRenderer(figure, target)
        figure.draw(renderer)
        renderer.finalize()  # type: ignore[no-untyped-call]
    return target.getvalue().encode()


def to_png(figure: Figure) -> bytes:
    """Return the figure as a PNG of 300 dpi."""
    return _saved(figure, format="png", dpi=300, metadata={"Software": None})


def to_pdf(figure: Figure) -> bytes:
    """Return the figure as PDF, with its fonts embedded."""
    return _saved(figure, format="pdf", metadata={"CreationDate": None, "Creator": None})


FORMATS = {".png": to_png, ".svg": to_svg, ".pdf": to_pdf}


def _saved(figure: Figure, **options: Any) -> bytes:
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, **options)
    return buffer.getvalue()


@functools.cache
def characters_of(font: Path) -> frozenset[str]:
    """Return the characters that a font file has."""
    return frozenset(map(chr, FT2Font(str(font)).get_charmap()))


def literal(text: str, width: int) -> str:
    """A user's text as a label: never mathtext, on one line, cut in the middle to `width`."""
    text = " ".join(text.split())
    if len(text) > width:
        text = f"{text[: width // 2]}…{text[1 - width // 2 :]}"
    printable = characters_of(FONT_FOLDER / "DejaVuSans.ttf")
    text = "".join(letter if letter in printable else "□" for letter in text)
    # A legend leaves out any label that starts with an underscore.
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def thinned(x: Array, y: Array, most: int = 500) -> tuple[Array, Array]:
    """At most `most` of the points, covering the same ground: loops and strays stay visible."""
    finite = np.isfinite(x) & np.isfinite(y)
    x, y = x[finite], y[finite]
    if len(x) <= most:
        return x, y
    extremes = [x.argmin(), x.argmax(), y.argmin(), y.argmax()]
    kept, cells = np.arange(len(x)), 256
    while len(kept) > most - len(extremes):
        place = _cell(x[kept], cells) * (cells + 1) + _cell(y[kept], cells)
        kept = kept[np.unique(place, return_index=True)[1]]
        cells = cells * 3 // 4
    kept = np.union1d(kept, extremes)
    return x[kept], y[kept]


def _cell(values: Array, cells: int) -> NDArray[np.int32]:
    low, span = values.min(), np.ptp(values) or 1.0
    return np.asarray((values - low) / span * cells, dtype=np.int32)
