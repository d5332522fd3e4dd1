"""The threshold mask behind annealed dots."""

import numpy as np

from ..jit import kernel, kernel_ready
from ..parallel import Team, row_strips
from ..tone import fill_holes, reduce_levels, reduced_tone, split_gray, split_tone
from .options import Options

JUST_OVER_ONE = np.nextafter(np.float32(1), np.float32(2))
LEAST_POSITIVE = np.finfo(np.float32).tiny


def draw_mask(
    tone: np.ndarray, halftone: np.ndarray, options: Options, random: np.random.Generator, team: Team
) -> np.ndarray:
    """Draw each threshold uniformly among those that give its dot.

    The energy depends on a threshold only through the dot, so this is the paper's distribution of masks.
    """
    mask: np.ndarray = np.empty(tone.shape, options.mask_dtype)
    draw = _integer_thresholds if options.is_inoue else _float_thresholds
    strips = row_strips(tone.shape)

    def draw_strip(job: tuple[slice, np.random.Generator]) -> None:
        rows, stream = job
        mask[rows] = draw(tone[rows], halftone[rows], options, stream.random(mask[rows].shape, np.float32))

    team.map(draw_strip, zip(strips, random.spawn(len(strips)), strict=True))
    return mask


def _integer_thresholds(tone: np.ndarray, halftone: np.ndarray, options: Options, chance: np.ndarray) -> np.ndarray:
    lower, gray = split_gray(reduce_levels(tone, options.gray_levels), options.gray_levels, options.levels)
    raised = halftone > lower
    first, count = np.where(raised, 0, gray + 1), np.where(raised, gray + 1, options.gray_levels - 1 - gray)
    return first + (chance.astype(np.float64) * count).astype(np.uint16)


def _float_thresholds(tone: np.ndarray, halftone: np.ndarray, options: Options, chance: np.ndarray) -> np.ndarray:
    lower, share = split_tone(reduced_tone(tone, options.gray_levels), options.levels)
    least = most = share
    if options.gray_levels < 256 and options.levels == 2:  # hold with and without the reduction
        least, most = np.minimum(share, fill_holes(tone)), np.maximum(share, fill_holes(tone))
    least, most = (kernel_ready(bound, np.float32).ravel() for bound in (least, most))
    _place_thresholds(chance.ravel(), (halftone > lower).ravel(), least, most)
    return chance


@kernel
def _place_thresholds(chance: np.ndarray, raised: np.ndarray, least: np.ndarray, most: np.ndarray) -> None:
    """Turn each chance, in place, into a threshold: at most ``least`` under a raised dot, else above ``most``."""
    one = np.float32(1)
    for site in range(len(chance)):
        under = least[site] * (one - chance[site])
        over = max(most[site] + (one - most[site]) * chance[site], most[site] * JUST_OVER_ONE, LEAST_POSITIVE)
        chance[site] = under if raised[site] else over
