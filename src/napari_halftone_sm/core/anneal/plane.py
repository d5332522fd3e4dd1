"""One plane from tone to dots, mask and recognized image."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..jit import is_compiled
from ..parallel import Team
from ..progress import Progress, Report, silent
from .options import Options
from .problem import Problem
from .sampler import sample
from .search import Search
from .sweep import sweep_band
from .thresholds import draw_mask


class AnnealedPlane(NamedTuple):
    halftone: np.ndarray
    mask: np.ndarray
    recognized: np.ndarray
    energy: np.ndarray


def anneal_plane(
    tone: np.ndarray,
    options: Options,
    team: Team,
    report: Report = silent,
    *,
    region: np.ndarray | None = None,
    earlier: np.ndarray | None = None,
    mobility: np.ndarray | None = None,
    stream: tuple[int, ...] = (),
) -> AnnealedPlane:
    """Anneal or sample one plane. ``Search`` explains ``earlier`` and ``mobility``; ``stream`` varies the seed."""
    random = np.random.default_rng([options.seed, *stream])
    energies: list[float] = []

    def stage() -> str:
        if options.beta is not None:
            return "sampling" if energies else "compiling"
        return "annealing" if is_compiled(sweep_band) else "compiling"

    def watch(done: float, energy: float | None, raised: Callable[[], np.ndarray]) -> None:
        if energy is not None:
            energies.append(energy)
        report(Progress(done, stage(), energy, lambda: problem.halftone(raised()).copy()))

    report(Progress(0.0, stage()))
    problem = Problem(tone, options, region, team)
    if options.beta is None:
        raised = Search(problem, random, earlier, mobility).run(watch)
    else:
        raised = sample(problem, options.beta, random, watch)
    halftone, recognized = problem.halftone(raised), problem.recognized(raised)
    watch(1.0, problem.energy(recognized - problem.target) * (options.levels - 1) ** 2, lambda: raised)
    return AnnealedPlane(halftone, draw_mask(tone, halftone, options, random, team), recognized, np.array(energies))
