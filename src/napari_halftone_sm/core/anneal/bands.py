"""Sweeps in bands of rows, shared among threads so that the dots do not depend on how many there are."""

from collections.abc import Callable

import numpy as np

from ..parallel import Team, alternating_bands, spans

SECONDS_BETWEEN_REPORTS = 0.04

# (first row, the row after the last, the passes to make, a seed) -> the change of energy
BandSweep = Callable[[int, int, slice, int], float]


class Bands:
    """Bands of at least ``least_rows``, which must be twice as far as a move reads or writes beyond its own row.

    ``seconds_per_row`` is a rough cost of one pass. It decides how the work is cut, and so must be computed from the
    problem, never measured.
    """

    def __init__(self, height: int, least_rows: int, seconds_per_row: float) -> None:
        self._bands = alternating_bands(height, least_rows)
        self._passes_between_reports = SECONDS_BETWEEN_REPORTS / (seconds_per_row * height / len(self._bands))

    def sweep(
        self, work: BandSweep, passes: slice, random: np.random.Generator, team: Team, pause: Callable[[], object]
    ) -> float:
        """Make the passes on every band and return the change of energy. ``pause`` is called while no thread works.

        Even bands go first, then odd ones, so that no two threads touch one row. Each band has its own seed.
        """
        changes = []
        for part in spans(passes.stop - passes.start, max(1, int(self._passes_between_reports))):
            own = slice(passes.start + part.start, passes.start + part.stop)
            seeds = random.integers(1 << 63, size=len(self._bands)).tolist()
            jobs = [(*band, own, seed) for band, seed in zip(self._bands, seeds, strict=True)]
            at_once = team.size * max(1, int(self._passes_between_reports / (own.stop - own.start)))
            for phase in (jobs[0::2], jobs[1::2]):
                for batch in spans(len(phase), at_once):
                    changes += team.map(lambda job: work(*job), phase[batch])
                    pause()
        return sum(changes)
