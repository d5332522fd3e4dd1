"""The annealer's state, and its sweeps in threaded bands."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..parallel import Team, alternating_bands, spans
from . import couplings as tables
from .simd import LANES, STAMP_LANES
from .sweep import NOISE_PERIOD, Grid, sweep_band

LEAST_BAND_ROWS = 32
WORK_BETWEEN_REPORTS = 1 << 34  # visits times stamp area, for each worker: under a tenth of a second


class Lattice:
    """Sites and their field. ``field``, ``bias`` and ``turn`` are plane-shaped views for the caller to fill."""

    def __init__(self, shape: tuple[int, ...], couplings: np.ndarray, boundary: str, rings: int = 0) -> None:
        height, width = shape
        reach = len(couplings) // 2
        margin = ((2 * reach + 2) // STAMP_LANES + 1) * STAMP_LANES
        lines = (-(-width // LANES) * LANES + 2 * margin) // STAMP_LANES
        stride = (lines | 1) * STAMP_LANES  # an odd number of cache lines spreads a tile over all the cache's sets
        field, bias, turn = (_aligned_zeros(height * stride, dtype) for dtype in (np.float32, np.float32, np.int8))
        self.field, self.bias, self.turn = (
            flat.reshape(height, stride)[:, margin : margin + width] for flat in (field, bias, turn)
        )
        self._grid = Grid(
            field,
            turn,
            bias,
            tables.stamps(couplings),
            *tables.barriers(couplings, shape, boundary, rings),
            tables.echoes(height, reach + 1, boundary),
            tables.echoes(width, reach + 1, boundary),
            width,
            stride,
            margin,
            boundary == "wrap",
        )
        self._bands = alternating_bands(height, max(LEAST_BAND_ROWS, 2 * reach + 4))
        self._work_per_pass = height // len(self._bands) * width * max(couplings.size, 512)

    def sweep(
        self,
        moves: np.ndarray,
        temperatures: np.ndarray,
        random: np.random.Generator,
        team: Team,
        pause: Callable[[], object],
    ) -> float:
        """Make the passes on every band and return the change of energy. ``pause`` is called while no thread works.

        Even bands go first, then odd ones, so that no two threads touch one row. Each band has its own random stream,
        which makes the dots the same for any number of threads.
        """
        change = 0.0
        for passes in spans(len(moves), max(1, WORK_BETWEEN_REPORTS // self._work_per_pass)):
            change += self._sweep_bands(moves[passes], temperatures[passes], random, team, pause)
        return change

    def _sweep_bands(
        self,
        moves: np.ndarray,
        temperatures: np.ndarray,
        random: np.random.Generator,
        team: Team,
        pause: Callable[[], object],
    ) -> float:
        def run(job: tuple[tuple[int, int], int]) -> float:
            (top, bottom), seed = job
            return sweep_band(self._grid, top, bottom, moves, temperatures, _noise(), seed)

        jobs = list(zip(self._bands, random.integers(1 << 63, size=len(self._bands)).tolist(), strict=True))
        at_once = team.size * max(1, WORK_BETWEEN_REPORTS // (self._work_per_pass * len(moves)))
        changes = []
        for phase in (jobs[0::2], jobs[1::2]):
            for batch in spans(len(phase), at_once):
                changes += team.map(run, phase[batch])
                pause()
        return sum(changes)


def _aligned_zeros(size: int, dtype: type) -> np.ndarray:
    spare: np.ndarray = np.zeros(size + 64, dtype)
    start = -spare.ctypes.data % 64 // spare.itemsize
    return spare[start : start + size]


@cache
def _noise() -> np.ndarray:
    """Exponential variates: a move that costs less than T times one of them is accepted with Metropolis's chance."""
    quantiles = (np.random.default_rng(0).permutation(NOISE_PERIOD) + 0.5) / NOISE_PERIOD
    return np.resize(-np.log(quantiles), NOISE_PERIOD + LANES).astype(np.float32)
