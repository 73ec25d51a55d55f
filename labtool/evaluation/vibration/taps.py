"""Where the taps are. A free vibration only fades, so a sudden rise is a new blow."""

import itertools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from labtool.evaluation.robust import first
from labtool.evaluation.vibration.signals import Signals
from labtool.frozen import frozen
from labtool.measurements import Array

_BLOCK = 0.01  # s, over which the envelope takes the largest swing
_MEMORY = 10  # blocks that a blow must outdo
_RISE = 2.5  # times the swing in those blocks
_ABOVE_QUIET = 4.0
_FAINTEST = 0.08  # of the hardest blow; what is fainter is a footstep or a rattle
_SLOWEST_BAND = 100.0  # samples a second
_SHORTEST, _LONGEST = 48, 1 << 18  # samples of one tap


@frozen
class Tap:
    """The samples in which the specimen rings freely after one blow."""

    start: int
    stop: int

    @property
    def samples(self) -> slice:
        return slice(self.start, self.stop)


def _blows(values: Array, rate: float) -> tuple[list[tuple[int, int]], float]:
    """Return the samples at which each blow begins and peaks, and how far they all stand out."""
    swing = np.sqrt((np.diff(values) ** 2).sum(axis=0))  # without offset, drift or slow rumble
    size = max(round(_BLOCK * rate), 4)
    envelope = swing[: len(swing) // size * size].reshape(-1, size).max(axis=1)
    if len(envelope) < 4 or not envelope.any():
        return [], 0.0
    quiet = max(np.quantile(envelope, 0.1), 1e-4 * envelope.max())
    padded = np.concatenate([np.full(_MEMORY + 1, quiet), envelope])
    earlier = sliding_window_view(padded, _MEMORY)[: len(envelope)].max(axis=1)
    hardest = np.sort(envelope)[-3]  # a wild reading fills two blocks at most
    least = max(_ABOVE_QUIET * quiet, _FAINTEST * hardest)
    rises = np.flatnonzero((envelope > _RISE * earlier) & (envelope > least))
    blows, contrast = [], 0.0
    for block in rises[np.diff(rises, prepend=-_MEMORY) >= _MEMORY]:
        begin = max(int(block) - 1, 0) * size
        stretch = swing[begin : begin + _MEMORY * size]
        # The blow is over once the swing has nearly reached its height.
        blows.append((begin, begin + first(stretch >= 0.7 * stretch.max()) + 1))
        contrast += float(np.log(stretch.max() / quiet))
    return blows, contrast


def _clearest_blows(signals: Signals) -> list[tuple[int, int]]:
    """Look in ever lower bands, since hiss hides a deep note and hum hides a high one."""
    values, step, bands = signals.values, 1, []
    while step == 1 or (signals.rate / step >= _SLOWEST_BAND and values.shape[1] > _SHORTEST):
        blows, contrast = _blows(values, signals.rate / step)
        bands.append((contrast, [(begin * step, peak * step) for begin, peak in blows]))
        whole = values[:, : values.shape[1] // 4 * 4]
        values, step = whole.reshape(len(values), -1, 4).mean(axis=2), 4 * step
    return max(bands, key=lambda band: band[0])[1]


def find_taps(signals: Signals) -> list[Tap]:
    """Return each tap, from the end of the blow and of any clipping to the next blow or gap."""
    end, taps = len(signals.time), []
    for (_, peak), (stop, _) in itertools.pairwise([*_clearest_blows(signals), (end, end)]):
        stop = min(stop, peak + _LONGEST, peak + first(signals.missing[peak:stop]))
        clipped = np.flatnonzero(signals.clipped[peak : (peak + stop) // 2])
        start = peak + 1 + (int(clipped[-1]) if len(clipped) else 0)
        if stop - start >= _SHORTEST:
            taps.append(Tap(start, stop))
    return taps
