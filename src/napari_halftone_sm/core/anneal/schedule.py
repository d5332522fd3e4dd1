"""Which move each pass makes, and at what temperature."""

import math
from itertools import pairwise

import numpy as np

from .options import Options
from .sweep import FLIP, STEPS

GREEDY_PASSES = 12
LAST_ROUND_PASSES = 4
# Temperatures are in units of the barrier to a swap, which makes one range suit eyes from 3 to 65 pixels wide.
SEEN_IMAGE_RANGE = (0.17, 0.06)
IMAGE_RANGE = (0.7, 0.07)  # an unreachable target leaves a rougher landscape
SHORT_RUN_PASSES = 256  # shorter runs start cooler: they have no time to rebuild what heat undoes


def cooling(passes: int, hot: float, cold: float, greedy: int = GREEDY_PASSES) -> np.ndarray:
    """Return each pass's temperature: the paper's ``beta ~ sqrt(t)``, and then ``greedy`` passes at zero."""
    warm = max(0, passes - greedy)
    temperatures = np.zeros(passes, np.float32)
    temperatures[:warm] = hot / np.sqrt(np.linspace(1, (hot / cold) * (hot / cold), warm))
    return temperatures


def rounds(passes: int, last: int = 0) -> list[slice]:
    """Group the passes. A band takes a whole round before its neighbours move, and energies come between rounds."""
    before_last = max(0, passes - last)
    count = math.ceil(math.sqrt(before_last) / 2)
    edges = [before_last * index // count for index in range(count)] + [before_last, passes]
    return [slice(start, stop) for start, stop in pairwise(edges) if stop > start]


def plan_rounds(options: Options, couplings: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the moves and temperatures of each round of the gray search."""
    hot, cold = IMAGE_RANGE if options.aims_at_image else SEEN_IMAGE_RANGE
    hot = cold + (hot - cold) * math.sqrt(min(1, max(0, options.passes - GREEDY_PASSES) / SHORT_RUN_PASSES))
    temperatures = np.float32(_swap_barrier(couplings)) * cooling(options.passes, hot, cold)
    # Swaps alone keep the tone. Flips are for a target that the image's own tone does not meet.
    moves = np.arange(options.passes) % (len(STEPS) if options.aims_at_image else FLIP)
    return [(moves[passes], temperatures[passes]) for passes in rounds(options.passes, LAST_ROUND_PASSES)]


def _swap_barrier(couplings: np.ndarray) -> float:
    centre = len(couplings) // 2
    padded = np.pad(couplings, (0, 1))
    return padded[centre, centre] - (padded[centre, centre + 1] + padded[centre + 1, centre]) / 2
