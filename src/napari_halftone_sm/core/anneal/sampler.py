"""Exact sampling of the paper's Boltzmann distribution at one beta. It visits sites one by one, so it is slow."""

import math

import numpy as np

from ..jit import kernel, kernel_ready
from ..parallel import spans
from ..random_bits import next_uniform
from .couplings import echoes
from .problem import Problem
from .search import Watch

WORK_BETWEEN_REPORTS = 1 << 24
MOST_ENERGY_REPORTS = 64


def sample(problem: Problem, beta: float, random: np.random.Generator, watch: Watch) -> np.ndarray:
    """Start from a random mask, make the passes, and return the raised sites."""
    options, (height, width) = problem.options, problem.shape
    fixed = problem.bound_sites()
    entropy = problem.threshold_entropy()
    raised = np.where(fixed, problem.share >= 1, random.logistic(size=problem.shape) < entropy)
    residual = problem.residual(raised).astype(np.float64)
    counts = np.ones(problem.shape, bool) if problem.region is None else kernel_ready(problem.region, bool)
    images = tuple(echoes(side, max(options.eye.shape) // 2, options.boundary) for side in problem.shape)
    state = (raised, fixed, entropy, residual, counts, options.eye, *images)
    beta_per_step = beta * problem.energy_per_step * problem.counted
    rows_at_once = max(1, WORK_BETWEEN_REPORTS // (width * options.eye.size))
    for passes in spans(options.passes * height, height * math.ceil(options.passes / MOST_ENERGY_REPORTS)):
        done = passes.start / (options.passes * height)
        watch(done, problem.energy(residual), lambda: raised)
        for rows in spans(passes.stop - passes.start, rows_at_once):
            _visit_rows(state, rows.start, rows.stop, beta_per_step, np.uint64(random.integers(1 << 63)))
            watch(done, None, lambda: raised)
    return raised


@kernel
def _visit_rows(state: tuple, first: int, last: int, beta: float, random: np.uint64) -> None:
    """Offer each site a flip, then a swap with a random neighbour, both by the heat-bath rule."""
    raised, fixed = state[0], state[1]
    height, width = raised.shape
    for row in range(first, last):
        y = row % height
        for x in range(width):
            if fixed[y, x]:
                continue
            random, draw = next_uniform(random)
            if _turn(state, y, x, beta) > math.log(draw / (1 - draw)):
                _turn(state, y, x, beta)
            random, draw = next_uniform(random)
            other_y, other_x = y + int(9 * draw) // 3 - 1, x + int(9 * draw) % 3 - 1
            inside = 0 <= other_y < height and 0 <= other_x < width
            if inside and not fixed[other_y, other_x] and raised[y, x] != raised[other_y, other_x]:
                random, draw = next_uniform(random)
                if _turn(state, y, x, beta) + _turn(state, other_y, other_x, beta) > math.log(draw / (1 - draw)):
                    _turn(state, y, x, beta)
                    _turn(state, other_y, other_x, beta)


@kernel
def _turn(state: tuple, y: int, x: int, beta: float) -> float:
    """Turn a site and all its images, and return by how much the state's log-probability fell."""
    raised, _, entropy, residual, counts, eye, row_echoes, column_echoes = state
    sign = -1.0 if raised[y, x] else 1.0
    raised[y, x] = not raised[y, x]
    change = 0.0
    for row in range(row_echoes[y, 0]):
        top = row_echoes[y, row + 1] - eye.shape[0] // 2
        for column in range(column_echoes[x, 0]):
            left = column_echoes[x, column + 1] - eye.shape[1] // 2
            for seen_y in range(max(0, top), min(residual.shape[0], top + eye.shape[0])):
                for seen_x in range(max(0, left), min(residual.shape[1], left + eye.shape[1])):
                    step = sign * eye[seen_y - top, seen_x - left]
                    change += counts[seen_y, seen_x] * step * (2 * residual[seen_y, seen_x] + step)
                    residual[seen_y, seen_x] += step
    return beta * change - sign * entropy[y, x]
