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


def plan_rounds(options: Options, couplings: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the moves and temperatures of each round. The run ends with a few passes at zero temperature.

    A band takes a whole round's passes before its neighbours move, and the energy is reported between rounds.
    """
    cooling = max(0, options.passes - GREEDY_PASSES)
    hot, cold = IMAGE_RANGE if options.aims_at_image else SEEN_IMAGE_RANGE
    hot = cold + (hot - cold) * min(1, cooling / SHORT_RUN_PASSES) ** 0.5
    temperatures = np.zeros(options.passes, np.float32)
    # The paper's schedule, beta ~ sqrt(t), with t running from 1 to where it is cold.
    temperatures[:cooling] = _swap_barrier(couplings) * hot / np.sqrt(np.linspace(1, (hot / cold) ** 2, cooling))
    # Swaps alone keep the tone. Flips are for a target that the image's own tone does not meet.
    moves = np.arange(options.passes) % (len(STEPS) if options.aims_at_image else FLIP)
    before_last = max(0, options.passes - LAST_ROUND_PASSES)
    count = math.ceil(math.sqrt(before_last) / 2)
    edges = [before_last * index // count for index in range(count)] + [before_last, options.passes]
    return [(moves[start:stop], temperatures[start:stop]) for start, stop in pairwise(edges)]


def _swap_barrier(couplings: np.ndarray) -> float:
    centre = len(couplings) // 2
    padded = np.pad(couplings, (0, 1))
    return padded[centre, centre] - (padded[centre, centre + 1] + padded[centre + 1, centre]) / 2
