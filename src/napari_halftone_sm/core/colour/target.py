"""What the search among inks aims at on one picture, and how it counts error."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..anneal.options import Options
from ..filtering import Filter
from ..jit import portable_kernel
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
        self.slopes = out
        for plane, seen in zip(self.xyz, out, strict=True):
            self.seen(plane, out=seen)
        self.each_strip(lambda rows: _replace_by_slopes(out[:, rows]))

    def each_strip(self, work: Callable[[slice], Any]) -> list[Any]:
        strips, results = row_strips(self.shape, 1 << 15), []
        for some in spans(len(strips), STRIPS_BETWEEN_PAUSES):
            results += self.team.map(work, strips[some])
            self.pause()
        return results

    def error(self, halftone: np.ndarray, channel: int) -> np.ndarray:
        """Return the error in L, a or b at each pixel, before the eye."""
        error = np.empty(self.shape, np.float32)

        def strip(rows: slice) -> None:
            error[rows] = 0
            for axis in np.flatnonzero(OPPONENTS[channel]):
                inks = np.ascontiguousarray(self.mixer.xyz[:, axis])
                part = inks.take(halftone[rows]) - self.xyz[axis, rows]
                part *= self.slopes[axis, rows]
                part *= np.float32(OPPONENTS[channel, axis])
                error[rows] += part

        self.each_strip(strip)
        return error

    def seen(self, plane: np.ndarray, boundary: str | None = None, out: np.ndarray | None = None) -> np.ndarray:
        self.pause()
        return self._eye(plane, boundary or self.options.boundary, self.team, out=out)

    def energies(self, halftone: np.ndarray) -> np.ndarray:
        total = np.zeros(self.shape, np.float32)
        for channel in range(3):
            total += np.square(self.seen(self.error(halftone, channel)))
        return total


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


def _replace_by_slopes(seen: np.ndarray) -> None:
    """The slope of a cube root, by Newton's method: NumPy's own roots differ in the last bit between processors."""
    level = np.clip(seen, np.float32(TOE), 1)
    quarter = 1 / np.sqrt(np.sqrt(level))
    root = quarter * np.sqrt(np.sqrt(quarter))  # level ** (-5 / 16), which is within 11% of the inverse cube root
    for _ in range(2):
        root *= (4 - level * root * root * root) / 3
    seen[...] = root * root / 3
