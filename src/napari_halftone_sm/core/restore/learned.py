"""The posterior mean and spread under the learned prior, in tiles."""

import itertools
from dataclasses import dataclass, field

import numpy as np

from ..parallel import spans
from ..progress import Progress, Report
from .inks import Inks
from .many_levels import held_to_levels, restore_inks
from .network import REACH
from .parts import Page
from .pattern import Pattern
from .solids import SOLID_SPREAD, blended

TILE = 768

Planes = tuple[np.ndarray, np.ndarray, np.ndarray]  # the image, its spread, and which pixels are solid


@dataclass
class Learned:
    """Restores planes or chunks. ``remarks`` gathers what it finds in them beyond the pattern that it is told."""

    inks: Inks
    gray_levels: int = 256
    detect: bool = True
    remarks: dict[str, None] = field(default_factory=dict)

    def restore(self, values: np.ndarray, pattern: Pattern, report: Report, tile: int = TILE) -> Planes:
        """Tiles overlap by the networks' whole reach, so none shows."""
        image, spread = np.empty(values.shape, np.float32), np.empty(values.shape, np.float32)
        planes = image, spread, np.empty(values.shape[:2], bool)
        tiles = list(itertools.product(*(spans(length, tile) for length in values.shape[:2])))
        for number, kept in enumerate(tiles):
            report(Progress(number / len(tiles), "restoring"))
            box = tuple(slice(max(0, part.start - REACH), part.stop + REACH) for part in kept)
            thresholds = pattern.thresholds(values[box].shape[:2], (box[0].start, box[1].start))
            inner = tuple(slice(k.start - b.start, k.stop - b.start) for k, b in zip(kept, box, strict=True))
            for plane, result in zip(planes, self._window(values[box], pattern, thresholds), strict=True):
                plane[kept] = result[inner]
        return planes

    def _window(self, values: np.ndarray, pattern: Pattern, thresholds: np.ndarray | None) -> Planes:
        if values.dtype == bool:
            page = Page(values, self.gray_levels, self.detect, self.remarks)
            (image, spread), solid = page.restore(pattern, thresholds), page.solid
        else:
            image, spread, solid = restore_inks(values, self.inks, thresholds)
            if pattern.is_given and thresholds is not None and not self.inks.in_colour:
                image = held_to_levels(image, values, self.inks, thresholds, self.gray_levels)
        return blended(image, values, solid), blended(spread, np.maximum(spread / 2, SOLID_SPREAD), solid), solid == 1
