"""The engine for gray pictures."""

from dataclasses import dataclass

import numpy as np

from ..filtering import Filter
from ..parallel import Team
from ..progress import Report, silent
from ..random_bits import random_stream
from ..tone import halftone_dtype
from .engine import Dots
from .options import Options
from .plane import anneal_plane
from .problem import Problem
from .thresholds import draw_mask


@dataclass(frozen=True, eq=False)
class GrayEngine:
    """See ``Engine``. Energies are in squared gray levels."""

    options: Options
    working_bytes = 24

    @property
    def reach(self) -> int:
        return max(self.options.eye.shape) // 2

    @property
    def dtype(self) -> type:
        return halftone_dtype(self.options.levels)

    def anneal(
        self,
        tone: np.ndarray,
        team: Team,
        report: Report = silent,
        *,
        region: np.ndarray | None = None,
        earlier: np.ndarray | None = None,
        mobility: np.ndarray | None = None,
        stream: tuple[int, ...] = (),
    ) -> Dots:
        if earlier is not None and mobility is None:
            mobility = np.full(tone.shape, 0.5, np.float32)
        plane = anneal_plane(
            tone, self.options, team, report, region=region, earlier=earlier, mobility=mobility, stream=stream
        )
        return Dots(plane.halftone, plane.energy)

    def recognized(self, halftone: np.ndarray, team: Team) -> np.ndarray:
        seen = Filter(self.options.eye)(halftone, self.options.boundary, team)
        seen /= self.options.levels - 1
        return seen

    def errors(self, tone: np.ndarray, halftone: np.ndarray, team: Team) -> np.ndarray:
        error = self.recognized(halftone, team) - Problem(tone, self.options, None, team).target
        error *= self.options.gray_levels - 1
        return np.square(error, out=error)

    def mask(self, tone: np.ndarray, halftone: np.ndarray, team: Team, stream: tuple[int, ...] = ()) -> np.ndarray:
        return draw_mask(tone, halftone, self.options, random_stream(self.options.seed, stream), team)
