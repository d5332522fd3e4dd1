"""Sweeps in bands of rows, shared among threads so that the dots do not depend on how many there are."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from ..parallel import Team, alternating_bands, spans

SECONDS_BETWEEN_REPORTS = 0.04
CALLS_BETWEEN_REPORTS = 64

# (first row, the row after the last, the passes to make, a seed) -> the change of energy
BandSweep = Callable[[int, int, slice, int], float]
# (a row of top, bottom and seed for each band, own=the passes to make)
GroupSweep = Callable[..., Any]


class Bands:
    """Bands of at least ``least_rows``, which must be twice as far as a move reads or writes beyond its own row.

    ``seconds_per_row`` is a rough cost of one pass. It decides how the work is cut, and so must be computed from the
    problem, never measured.
    """

    def __init__(self, height: int, least_rows: int, seconds_per_row: float) -> None:
        self._bands = np.array(alternating_bands(height, least_rows), np.int64)
        self._passes_between_reports = SECONDS_BETWEEN_REPORTS / (seconds_per_row * height / len(self._bands))

    def sweep(
        self, work: BandSweep, passes: slice, random: np.random.Generator, team: Team, pause: Callable[[], object]
    ) -> float:
        """Make the passes on every band and return the change of energy. ``pause`` is called while no thread works.

        Even bands go first, then odd ones, so that no two threads touch one row. Each band has its own seed.
        """

        def each_band(jobs: np.ndarray, own: slice) -> list[float]:
            return [work(top, bottom, own, seed) for top, bottom, seed in jobs.tolist()]

        return sum(chain.from_iterable(self.sweep_groups(each_band, passes, random, team, pause)))

    def sweep_groups(
        self, work: GroupSweep, passes: slice, random: np.random.Generator, team: Team, pause: Callable[[], object]
    ) -> list[Any]:
        """Do what ``sweep`` does with several bands to a call, so that threads seldom wait for the interpreter."""
        results = []
        for part in spans(passes.stop - passes.start, max(1, int(self._passes_between_reports))):
            own = slice(passes.start + part.start, passes.start + part.stop)
            jobs = np.column_stack([self._bands, random.integers(1 << 63, size=len(self._bands))])
            per_worker = max(1, int(self._passes_between_reports / (own.stop - own.start)))
            for phase in (jobs[0::2], jobs[1::2]):
                for batch in (phase[rows].copy() for rows in spans(len(phase), team.size * per_worker)):
                    size = min(-(-len(batch) // team.size), max(1, per_worker // CALLS_BETWEEN_REPORTS))
                    results += team.map(partial(work, own=own), [batch[rows] for rows in spans(len(batch), size)])
                    pause()
        return results
