"""The search for low energy on one plane."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..dither import dither_plane
from ..eye import is_mirror_symmetric
from ..filtering import Filter
from ..parallel import row_strips
from .couplings import autocorrelation
from .lattice import Lattice
from .problem import Problem
from .schedule import plan_rounds
from .start import FREE, shifted_blue_noise, starting_dots
from .sweep import FULL_HEAT

# A border, mirrored or not, lines dots up along itself. The outermost rings therefore keep their number of dots.
RINGS = 3
LEAST_SIDE_FOR_RINGS = 24
# A lone dot costs more than it gains below half the eye's self-coupling, and would drift off to lighter areas.
# Up to this multiple of that tone, dots come from the blue-noise mask and stay pinned until the last round.
SPARSE_MULTIPLE = 1.7
MOST_SPARSE_SHARE = 0.1

# (share of the work done, energy if there is a new one, a function that returns the raised sites)
Watch = Callable[[float, float | None, Callable[[], np.ndarray]], object]


class Search:
    """Anneals a problem.

    ``earlier`` is a halftone to carry on from and ``mobility`` (0 to 1) how freely each site may leave it: 0 keeps the
    dot, 1 starts afresh, and values between scale the site's temperature.
    """

    def __init__(
        self,
        problem: Problem,
        random: np.random.Generator,
        earlier: np.ndarray | None = None,
        mobility: np.ndarray | None = None,
    ) -> None:
        self.problem, self.random, self.mobility = problem, random, mobility
        options = problem.options
        self.couplings = autocorrelation(options.eye)
        # A skewed eye has no mirror images; like a region, it is met by bounding the energy afresh each round.
        self.mirrors = options.boundary == "wrap" or is_mirror_symmetric(options.eye)
        self.tracks_energy = self.mirrors and problem.region is None
        self.boundary = options.boundary if self.mirrors else "constant"
        framed = options.boundary == "reflect" and min(problem.shape) >= LEAST_SIDE_FOR_RINGS
        rings = RINGS if framed and not options.aims_at_image else 0
        self.sparse_share = min(SPARSE_MULTIPLE * self.couplings.max() / 2, MOST_SPARSE_SHARE)
        self.fixed = problem.bound_sites()
        self.raised = starting_dots(problem.share, self._forced_start(earlier), rings, random, problem.team)
        if mobility is not None:
            self.fixed |= mobility == 0
        if problem.region is not None:
            self.fixed |= Filter(np.ones(options.eye.shape))(problem.region, options.boundary, problem.team) < 0.5
        self.lattice = Lattice(problem.shape, self.couplings, self.boundary, rings)
        self._set_heat(pin_sparse=not options.aims_at_image)

    def run(self, watch: Watch) -> np.ndarray:
        """Return the raised sites after the last round."""
        problem, lattice = self.problem, self.lattice
        rounds = plan_rounds(problem.options, self.couplings)
        energy, done = self._refresh_field(), 0.0
        watch(done, energy, self._read_raised)
        for number, (moves, temperatures) in enumerate(rounds, 1):
            is_last = number == len(rounds)
            if is_last and not problem.options.aims_at_image:
                self._read_raised()
                self._set_heat(pin_sparse=False)
            if problem.options.is_inoue:
                self._weigh_thresholds(float(temperatures.mean()))
            pause = partial(watch, done, None, self._read_raised)
            energy += problem.energy_per_step * lattice.sweep(moves, temperatures, self.random, problem.team, pause)
            done += len(moves) / problem.options.passes
            if not is_last:
                energy = energy if self.tracks_energy else self._refresh_field()
                watch(done, energy, self._read_raised)
        return self._read_raised()

    def _forced_start(self, earlier: np.ndarray | None) -> np.ndarray:
        problem = self.problem
        forced = np.empty(problem.shape, np.int8)
        mask = shifted_blue_noise(self.random)

        def force(rows: slice) -> None:
            share = problem.share[rows]
            sparse = np.minimum(share, 1 - share) <= self.sparse_share
            forced[rows] = (dither_plane(share, mask, 2, 256, (rows.start, 0)).view(np.int8) - FREE) * sparse + FREE

        problem.team.map(force, row_strips(problem.shape))
        if earlier is not None and self.mobility is not None:
            np.copyto(forced, earlier > problem.lower, where=(self.mobility < 1) & ~self.fixed)
        return forced

    def _set_heat(self, pin_sparse: bool) -> None:
        def set_strip(rows: slice) -> None:
            movable = ~self.fixed[rows]
            if pin_sparse:
                share = self.problem.share[rows]
                movable &= np.minimum(share, 1 - share) > self.sparse_share
            heat = movable * np.int8(FULL_HEAT)
            if self.mobility is not None:
                heat = np.ceil(heat * np.sqrt(self.mobility[rows])).astype(np.int8)
            self.lattice.turn[rows] = heat * (1 - 2 * self.raised[rows].view(np.int8))

        self.problem.team.map(set_strip, row_strips(self.problem.shape))

    def _read_raised(self) -> np.ndarray:
        def read_strip(rows: slice) -> None:
            turn = self.lattice.turn[rows]
            self.raised[rows] = (turn < 0) | (self.raised[rows] & (turn == 0))

        self.problem.team.map(read_strip, row_strips(self.problem.shape))
        return self.raised

    def _refresh_field(self) -> float:
        """Compute the field from the dots, and return their energy.

        The field is the gradient of the error in the region alone, while the couplings still count it everywhere. So a
        move's cost is an upper bound on its true cost, and what falls outside is forgiven at the next refresh.
        """
        problem, team = self.problem, self.problem.team
        raised = self._read_raised()
        residual = problem.residual(raised)
        energy = problem.energy(residual)
        if not self.mirrors:
            error = raised - problem.share
            residual += problem.filter(error, "constant", team)
            residual -= problem.filter(error, "reflect", team)
        if problem.region is not None:
            residual *= problem.region
        Filter(problem.options.eye[::-1, ::-1])(residual, self.boundary, team, out=self.lattice.field)
        if problem.options.is_inoue:
            self.lattice.field += self.lattice.bias
        return energy

    def _weigh_thresholds(self, temperature: float) -> None:
        """Let the number of thresholds behind each state enter the acceptance rule, as in the paper's ensemble."""

        def weigh_strip(rows: slice) -> None:
            bias = np.float32(-temperature / 2) * self.problem.threshold_entropy(rows)
            self.lattice.field[rows] += bias - self.lattice.bias[rows]
            self.lattice.bias[rows] = bias

        self.problem.team.map(weigh_strip, row_strips(self.problem.shape))
