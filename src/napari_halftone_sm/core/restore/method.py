"""A way of restoring with its checked options, and what it needs."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..parallel import Team
from ..progress import Progress, Report
from . import network
from .learned import restore_learned

METHODS = ("learned", "mpm", "mean-filter")
SAMPLER_REACH = 32  # far beyond the distance over which the dots let the posterior correlate


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    coupling: float | None
    gray_levels: int
    sweeps: int | None
    passes: int
    eye: np.ndarray
    seed: int

    grid = network.GRID

    @property
    def reach(self) -> int:
        """How far a window must extend beyond the pixels that are wanted from it."""
        reaches = {
            "learned": network.REACH,
            "mpm": SAMPLER_REACH,
            "mean-filter": max(self.eye.shape) // 2 + self.passes,
        }
        return reaches[self.name]

    @property
    def working_bytes(self) -> int:
        return {"learned": 1, "mpm": 40, "mean-filter": 20}[self.name]

    @property
    def outputs(self) -> int:
        return 1 if self.name == "mean-filter" else 2

    def run(self, dots: np.ndarray, mask: np.ndarray | None, team: Team, report: Report) -> tuple[np.ndarray, ...]:
        """Return the image, then its standard deviation if the method gives one."""
        if self.name == "learned":
            return restore_learned(dots, mask, self.gray_levels, report)
        if self.name == "mean-filter":
            return (self._mean_filter(dots, report),)
        from .mpm import restore_mpm  # the only method that needs numba

        assert mask is not None and self.coupling is not None
        return restore_mpm(dots, mask, self.coupling, self.gray_levels, self.sweeps, self.seed, team, report)

    def _mean_filter(self, dots: np.ndarray, report: Report) -> np.ndarray:
        """Return the recognized image after passes of the 3x3 mean, as in the paper's section V."""
        image = ndimage.convolve(dots.astype(np.float64), self.eye)
        for done in range(self.passes):
            report(Progress(done / self.passes, "filtering"))
            image = ndimage.uniform_filter(image, 3)
        return np.clip(image, 0, 1).astype(np.float32)
