"""Convolution of a plane with an eye: the same values as ``scipy.ndimage.convolve``, in threaded strips."""

import numpy as np

from .jit import kernel
from .parallel import Team, spans

MOST_SEPARABLE_TAPS = 160  # beyond this many taps over all separable terms, the FFT is quicker


def fold(index: np.ndarray, length: int, boundary: str) -> np.ndarray:
    """Map positions along an axis, within or beyond it, to the pixels that lie there; -1 where none does."""
    if boundary == "wrap":
        return index % length
    if boundary == "reflect":
        within_period = index % (2 * length)
        return np.minimum(within_period, 2 * length - 1 - within_period)
    return np.where((index >= 0) & (index < length), index, -1)


class Filter:
    """Convolution with odd-sized weights. The boundary is "reflect", "wrap" or "constant" (zeros)."""

    def __init__(self, weights: np.ndarray) -> None:
        self.weights = weights
        vertical, strengths, horizontal = np.linalg.svd(weights[::-1, ::-1])
        rank = int(np.sum(strengths > 1e-9 * strengths[0]))
        self._vertical = np.ascontiguousarray((vertical[:, :rank] * strengths[:rank]).T, np.float32)
        self._horizontal = np.ascontiguousarray(horizontal[:rank], np.float32)
        self._separable = rank * sum(weights.shape) <= MOST_SEPARABLE_TAPS

    def __call__(self, plane: np.ndarray, boundary: str, team: Team, out: np.ndarray | None = None) -> np.ndarray:
        height, width = plane.shape
        result = np.empty(plane.shape, np.float32) if out is None else out
        reach_y, reach_x = (side // 2 for side in self.weights.shape)
        side_columns = np.r_[:reach_x, reach_x + width : 2 * reach_x + width]
        side_sources = fold(side_columns - reach_x, width, boundary)

        def filter_strip(rows: slice) -> None:
            sources = fold(np.arange(rows.start - reach_y, rows.stop + reach_y), height, boundary)
            padded = np.empty((len(sources), width + 2 * reach_x), np.float32)
            middle = padded[:, reach_x : reach_x + width]
            middle[reach_y : len(middle) - reach_y] = plane[rows]
            for edge in (slice(reach_y), slice(len(middle) - reach_y, None)):
                middle[edge] = plane[sources[edge]]
            padded[:, side_columns] = padded[:, side_sources + reach_x]
            if boundary == "constant":
                padded[sources < 0] = padded[:, side_columns] = 0
            result[rows] = self._valid_part(padded)

        team.map(filter_strip, spans(height, max(8 * reach_y, (1 << 16) // width, 1)))
        return result

    def _valid_part(self, padded: np.ndarray) -> np.ndarray:
        shape = tuple(side - taps + 1 for side, taps in zip(padded.shape, self.weights.shape, strict=True))
        if self._separable:
            result = np.zeros(shape, np.float32)
            _correlate_separable(padded.ravel(), self._vertical, self._horizontal, np.empty_like(padded[0]), result)
            return result
        from scipy import fft  # slow to import, and the usual eyes never come here

        size = [fft.next_fast_len(side, real=True) for side in padded.shape]
        product = fft.rfft2(padded, size) * fft.rfft2(self.weights.astype(np.float32), size)
        top, left = (taps - 1 for taps in self.weights.shape)
        return fft.irfft2(product, size)[top : top + shape[0], left : left + shape[1]]


@kernel
def _correlate_separable(
    padded: np.ndarray, vertical: np.ndarray, horizontal: np.ndarray, line: np.ndarray, out: np.ndarray
) -> None:
    for y in range(len(out)):
        for term in range(len(vertical)):
            for x in range(len(line)):
                line[x] = 0
            _add_taps(line, padded[y * len(line) :], len(line), vertical[term])
            _add_taps(out[y], line, 1, horizontal[term])


@kernel
def _add_taps(total: np.ndarray, values: np.ndarray, stride: int, weights: np.ndarray) -> None:
    """Add ``weights[tap] * values[x + tap * stride]`` to ``total[x]``, four taps to each store where there are four."""
    grouped = len(weights) // 4 * 4
    for tap in range(0, grouped, 4):
        first, second = values[tap * stride :], values[(tap + 1) * stride :]
        third, fourth = values[(tap + 2) * stride :], values[(tap + 3) * stride :]
        a, b, c, d = weights[tap], weights[tap + 1], weights[tap + 2], weights[tap + 3]
        for x in range(len(total)):
            total[x] = total[x] + a * first[x] + b * second[x] + c * third[x] + d * fourth[x]
    for tap in range(grouped, len(weights)):
        single, weight = values[tap * stride :], weights[tap]
        for x in range(len(total)):
            total[x] += weight * single[x]
