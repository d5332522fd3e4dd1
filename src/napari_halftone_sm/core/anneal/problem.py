"""What is to be minimised on one plane: its sites, its target and its energy."""

import numpy as np

from ..filtering import Filter
from ..parallel import Team, row_strips
from ..tone import join_levels, reduce_levels, reduced_tone, split_gray, split_tone
from .options import Options


class Problem:
    """Each pixel is a site that stays on the level under its tone (``lower``) or is raised to the next.

    The energy is the mean of ``(eye * halftone - target)**2`` over the region, in squared gray levels.
    """

    def __init__(self, tone: np.ndarray, options: Options, region: np.ndarray | None, team: Team) -> None:
        self.options, self.region, self.team = options, region, team
        self.shape = tone.shape
        self.filter = Filter(options.eye)
        self.holes = np.isnan(tone) if np.isnan(tone.min()) else None
        self.counted = tone.size if region is None else max(1, int(np.count_nonzero(region)))
        if options.is_inoue:
            gray = reduce_levels(tone, options.gray_levels)
            self.lower, whole_share = split_gray(gray, options.gray_levels, options.levels)
            self.tone, self.share = (
                np.divide(part, options.gray_levels - 1, dtype=np.float32) for part in (gray, whole_share)
            )
        else:
            self.tone = reduced_tone(tone, options.gray_levels)
            self.lower, self.share = split_tone(self.tone, options.levels)
        self.target = self.tone if options.aims_at_image else self.filter(self.tone, options.boundary, team)

    @property
    def energy_per_step(self) -> float:
        """The reported energy that one squared step between output levels, at one pixel, adds."""
        return ((self.options.gray_levels - 1) / (self.options.levels - 1)) ** 2 / self.counted

    def halftone(self, raised: np.ndarray) -> np.ndarray:
        return join_levels(self.lower, raised, self.options.levels)

    def recognized(self, raised: np.ndarray) -> np.ndarray:
        seen = self.filter(self.halftone(raised), self.options.boundary, self.team)
        seen /= self.options.levels - 1
        return seen

    def residual(self, raised: np.ndarray) -> np.ndarray:
        """Return ``eye * halftone - target``, in steps between output levels."""
        residual = self.filter(self.halftone(raised), self.options.boundary, self.team)
        residual -= self.target if self.options.levels == 2 else self.target * (self.options.levels - 1)
        return residual

    def energy(self, residual: np.ndarray) -> float:
        def squares(rows: slice) -> float:
            error = np.square(residual[rows])
            return float(np.sum(error if self.region is None else error[self.region[rows]], dtype=np.float64))

        return self.energy_per_step * sum(self.team.map(squares, row_strips(self.shape)))

    def threshold_entropy(self, rows: slice = slice(None)) -> np.ndarray:
        """Return the log of how many more of the paper's thresholds raise a site than leave it: (g+1) / (Q-1-g)."""
        top = self.options.gray_levels - 1
        gray = np.rint(self.share[rows] * np.float32(top))
        return np.log((gray + 1) / np.maximum(top - gray, 1))

    def bound_sites(self) -> np.ndarray:
        """Return the sites that have no choice. The paper lets a black pixel turn white, but no white one black."""
        bound = self.share >= 1
        if not self.options.is_inoue:
            bound |= self.share <= 0
        return bound if self.holes is None else bound | self.holes
