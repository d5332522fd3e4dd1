"""The values of which a halftone is made, and what a share of each looks like."""

from dataclasses import dataclass

import numpy as np

from ..colour.lab import encode_srgb
from ..tone import decode_srgb

BLACK_AND_WHITE = np.array([[0], [1]], np.float32)


@dataclass(frozen=True, eq=False)
class Inks:
    """``tones`` has a row for each ink, darkest first, and one column for gray or three for sRGB."""

    tones: np.ndarray
    linear: bool = False  # whether the dots mix as light

    @property
    def are_two(self) -> bool:
        return len(self.tones) == 2

    @property
    def in_colour(self) -> bool:
        return self.tones.shape[1] == 3

    def indices(self, values: np.ndarray) -> np.ndarray:
        """Return the nearest level to each gray."""
        return np.searchsorted((self.tones[1:, 0] + self.tones[:-1, 0]) / 2, values)

    def mixed(self, share: np.ndarray, spread: np.ndarray | None = None) -> tuple[np.ndarray, ...]:
        """Return the look of a share of the lighter of two inks, and its spread if the share has one."""
        if not self.linear and np.array_equal(self.tones, BLACK_AND_WHITE):
            return (share,) if spread is None else (share, spread)
        if spread is None:
            return (self._look(share),)
        return self._look(share), np.abs(self._look(share + spread) - self._look(share - spread)) / 2

    def _look(self, share: np.ndarray) -> np.ndarray:
        dark, light = decode_srgb(self.tones) if self.linear else self.tones
        mixture = (1 - share[..., None]) * dark + share[..., None] * light
        look = encode_srgb(mixture) if self.linear else mixture
        return look if self.in_colour else look[..., 0]
