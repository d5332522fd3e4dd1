"""What every search offers to the code that drives it over stacks, chunks and frames."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..jit import is_compiled
from ..parallel import Team
from ..progress import Progress, Report, silent
from .options import Options


class Dots(NamedTuple):
    halftone: np.ndarray
    energy: np.ndarray  # through the run; the last is NaN if nobody listened, and the mean of ``errors`` is its value


class Engine(Protocol):
    """A small, picklable object that anneals one picture.

    ``tone`` is float32 with NaN for holes, and is never written to. The dots depend on the seed and on ``stream``, but
    on neither the team's size nor the processor.
    """

    @property
    def options(self) -> Options: ...

    @property
    def reach(self) -> int:
        """How far a dot is seen, in pixels."""

    @property
    def dtype(self) -> type:
        """The halftone's."""

    @property
    def working_bytes(self) -> int:
        """What a run needs for each pixel."""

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
        """Search for dots. ``report`` is called several times a second, and may raise to end the run.

        ``earlier`` is a halftone to carry on from, and ``mobility`` how freely each pixel may leave it: 0 keeps the
        dot, 1 starts afresh, and values between scale the temperature. Without ``mobility`` the earlier dots are
        refined, and their tone is corrected where it is not the target's.
        """

    def recognized(self, halftone: np.ndarray, team: Team) -> np.ndarray:
        """Return the halftone as seen through the eye."""

    def errors(self, tone: np.ndarray, halftone: np.ndarray, team: Team) -> np.ndarray:
        """Return the energy at each pixel."""

    def mask(self, tone: np.ndarray, halftone: np.ndarray, team: Team, stream: tuple[int, ...] = ()) -> np.ndarray:
        """Return thresholds that give this halftone, or raise ``ValueError`` where none can exist."""


class Course:
    """Reports a run's progress, and keeps its energies. The stage is "compiling" until ``kernel`` has been called."""

    def __init__(self, report: Report, kernel: Any, stage: str = "annealing") -> None:
        self._report, self._kernel, self._stage = report, kernel, stage
        self._energies: list[float] = []
        self._done = 0.0
        self.preview: Callable[[], np.ndarray] | None = None  # set it once there are dots to copy
        self.pause()

    def pause(self) -> None:
        """Give the caller a chance to cancel."""
        self.note(self._done)

    def note(self, done: float, energy: float | None = None) -> None:
        self._done = done
        if energy is not None:
            self._energies.append(energy)
        self._report(Progress(done, self._stage if is_compiled(self._kernel) else "compiling", energy, self.preview))

    def finish(self, halftone: np.ndarray, energy: float | None = None) -> Dots:
        self.preview = halftone.copy
        self.note(1.0, energy)
        return Dots(halftone, np.array(self._energies))
