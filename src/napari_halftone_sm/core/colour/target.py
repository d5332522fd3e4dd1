"""What the search among inks aims at on one picture, and how it counts error."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..anneal.options import Options
from ..filtering import Filter
from ..jit import kernel_ready, portable_kernel
from ..parallel import Team, row_strips, spans
from .cells import CORNERS
from .lab import OPPONENTS, TOE
from .mixing import Mixer, Mixtures, empty_mixtures, mix

STRIPS_BETWEEN_PAUSES = 32

Pause = Callable[[], object]


class Target:
    """A picture within the palette's gamut, as three planes of XYZ, and the slopes of Lab at what the eye sees of it.

    The energy is the mean of ``|eye * error|**2``, where ``error`` is each pixel's error of light, times its slopes,
    in Lab. For small errors that is the squared colour difference (CIE76) of the two blurred pictures.
    """

    def __init__(self, shape: tuple[int, ...], mixer: Mixer, options: Options, team: Team, pause: Pause) -> None:
        self.shape, self.mixer, self.options, self.team, self.pause = shape, mixer, options, team, pause
        self.xyz = np.empty((3, *shape), np.float32)
        self._eye = Filter(options.eye)

    def mix(self, picture: np.ndarray) -> Mixtures:
        """Set the target. Its mixtures are returned and not kept, since they are large."""
        mixtures = empty_mixtures(self.shape)

        def mix_strip(rows: slice) -> None:
            inks, shares, _ = mix(picture[rows], self.mixer, mixtures.rows(rows))
            _sum_shares(inks, shares, self.mixer.xyz, *self.xyz[:, rows])

        self.each_strip(mix_strip)
        return mixtures

    def find_slopes(self, out: np.ndarray) -> None:
        """Keep the slopes in ``out``, whose rows need not be next to each other."""
        self.slopes = out
        for plane, slopes in zip(self.xyz, out, strict=True):
            self.each_strip(partial(_copy_slopes, self.seen(plane), slopes))

    def each_strip(self, work: Callable[[slice], Any]) -> list[Any]:
        strips, results = row_strips(self.shape, 1 << 15), []
        for some in spans(len(strips), STRIPS_BETWEEN_PAUSES):
            results += self.team.map(work, strips[some])
            self.pause()
        return results

    def error(self, halftone: np.ndarray, channel: int) -> np.ndarray:
        """Return the error in L, a or b at each pixel, before the eye."""
        error = np.empty(self.shape, np.float32)

        # Each row of OPPONENTS weighs at most two axes.
        axes = tuple(np.argsort(OPPONENTS[channel] == 0, kind="stable")[:2].tolist())
        weights = tuple(np.float32(OPPONENTS[channel, axis]) for axis in axes)

        def strip(rows: slice) -> None:
            inks = kernel_ready(halftone[rows], np.uint8)
            _find_error(inks, rows.start, self.mixer.xyz, self.xyz, self.slopes, axes, weights, error[rows])

        self.each_strip(strip)
        return error

    def seen(self, plane: np.ndarray, boundary: str | None = None) -> np.ndarray:
        self.pause()
        return self._eye(plane, boundary or self.options.boundary, self.team)

    def energies(self, halftone: np.ndarray) -> np.ndarray:
        total = np.zeros(self.shape, np.float32)
        for channel in range(3):
            total += np.square(self.seen(self.error(halftone, channel)))
        return total


def _copy_slopes(seen: np.ndarray, slopes: np.ndarray, rows: slice) -> None:
    _replace_by_slopes(seen[rows].ravel())
    slopes[rows] = seen[rows]


@portable_kernel
def _sum_shares(
    inks: np.ndarray, shares: np.ndarray, xyz: np.ndarray, x_plane: np.ndarray, y_plane: np.ndarray, z_plane: np.ndarray
) -> None:
    for row in range(inks.shape[0]):
        for column in range(inks.shape[1]):
            x = y = z = np.float32(0)
            for corner in range(CORNERS):
                ink, share = inks[row, column, corner], shares[row, column, corner]
                x, y, z = x + share * xyz[ink, 0], y + share * xyz[ink, 1], z + share * xyz[ink, 2]
            x_plane[row, column], y_plane[row, column], z_plane[row, column] = x, y, z


@portable_kernel
def _find_error(
    halftone: np.ndarray,
    top: int,
    inks: np.ndarray,
    xyz: np.ndarray,
    slopes: np.ndarray,
    axes: tuple[int, int],
    weights: tuple[float, float],
    error: np.ndarray,
) -> None:
    first, second = np.uint64(axes[0]), np.uint64(axes[1])
    for row in range(len(halftone)):
        y = np.uint64(top + row)
        for x in range(halftone.shape[1]):
            ink = halftone[row, x]
            one = (inks[ink, first] - xyz[first, y, x]) * slopes[first, y, x]
            other = (inks[ink, second] - xyz[second, y, x]) * slopes[second, y, x]
            error[row, x] = one * weights[0] + other * weights[1]


@portable_kernel
def _replace_by_slopes(seen: np.ndarray) -> None:
    """The slope of a cube root, by Newton's method: a library's roots differ in the last bit between processors."""
    third = np.float32(1 / 3)
    for index in range(len(seen)):
        level = min(max(seen[index], np.float32(TOE)), np.float32(1))
        quarter = np.float32(1) / np.sqrt(np.sqrt(level))
        root = quarter * np.sqrt(np.sqrt(quarter))  # level ** (-5 / 16), which is within 11% of the inverse cube root
        root *= (np.float32(4) - level * root * root * root) * third
        root *= (np.float32(4) - level * root * root * root) * third
        seen[index] = root * root * third
