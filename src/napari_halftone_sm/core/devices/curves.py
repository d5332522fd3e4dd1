"""Tone curves that make up for ink that spreads, for a given mask or diffusion kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from .ink import NEIGHBOURS, PATTERNS, printed

TOP_CODE = 65535  # a curve is looked up at the precision of a 16-bit image
LARGEST_TILE = 512  # a larger mask is judged by so much of it
FLAT_TONES = 129
FLAT_SHAPE = (160, 128)
FLAT_INSIDE = np.s_[40:-4, 8:-8]  # diffusion needs some rows to settle


@dataclass(frozen=True, eq=False)
class ToneCurve:
    """Maps the tone that is wanted to the tone to ask for. Black, white and holes stay what they are."""

    wanted: np.ndarray
    asked: np.ndarray

    def __call__(self, tone: np.ndarray) -> np.ndarray:
        asked = self._table.take((np.fmax(tone, 0) * np.float32(TOP_CODE) + np.float32(0.5)).astype(np.uint16))
        np.copyto(asked, tone, where=np.isnan(tone))
        return asked

    @cached_property
    def _table(self) -> np.ndarray:
        table = np.interp(np.arange(TOP_CODE + 1) / TOP_CODE, self.wanted, self.asked).astype(np.float32)
        table[[0, -1]] = 0, 1
        return table


def inverse_of(asked: np.ndarray, shown: np.ndarray) -> ToneCurve:
    """Invert a device's curve, given at rising ``asked``. Where it is flat, the tones beside it take its ends."""
    rising = np.maximum.accumulate(shown) + 1e-9 * np.arange(len(shown))
    return ToneCurve(rising, np.asarray(asked, np.float64))


def mask_curve(thresholds: np.ndarray, table: np.ndarray) -> ToneCurve:
    """Return the curve under which a tiled mask of float thresholds prints each tone as nearly as its steps allow.

    As the tone rises, the nine pixels around a cell lose their ink in the order of their thresholds, so nine lookups
    for each cell give the print's tone at every threshold.
    """
    tile = thresholds[:LARGEST_TILE, :LARGEST_TILE].astype(np.float32)
    return _mask_curve(tile.tobytes(), tile.shape, table.astype(np.float32).tobytes())


@lru_cache(maxsize=4)  # it takes longer than dithering a photograph
def _mask_curve(tile_bytes: bytes, shape: tuple[int, ...], table_bytes: bytes) -> ToneCurve:
    tile, table = np.frombuffer(tile_bytes, np.float32).reshape(shape), np.frombuffer(table_bytes, np.float32)
    around = np.stack([np.roll(tile, (-row, -column), (0, 1)).ravel() for row, column in NEIGHBOURS], axis=1)
    order = np.argsort(around, axis=1, kind="stable")
    patterns = PATTERNS - 1 - np.cumsum(1 << order, axis=1)
    gains = np.diff(table[patterns].astype(np.float64), axis=1, prepend=table[-1])
    levels, level_of = np.unique(np.take_along_axis(around, order, axis=1), return_inverse=True)
    steps = np.bincount(level_of.ravel(), gains.ravel()) / tile.size
    halfway = table[-1] + np.cumsum(steps) - steps / 2
    return inverse_of(np.r_[0, levels, 1], np.r_[table[-1], halfway, table[0]])


def method_curve(halftone_of: Callable[[np.ndarray], np.ndarray], table: np.ndarray) -> ToneCurve:
    """Return the curve for any method, by printing flat tones with it."""
    from scipy.optimize import isotonic_regression

    # Just off the simple fractions, where diffusion locks into a pattern that no picture would keep up.
    asked = np.linspace(0, 1, FLAT_TONES)
    asked[1:-1] += 0.3 / FLAT_TONES
    flats = (halftone_of(np.full(FLAT_SHAPE, tone, np.float32)) for tone in asked)
    shown = [printed(dots, table)[FLAT_INSIDE].mean(dtype=np.float64) for dots in flats]
    return inverse_of(asked, isotonic_regression(shown).x)
