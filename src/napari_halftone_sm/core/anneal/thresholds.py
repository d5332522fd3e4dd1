"""The threshold mask behind annealed dots."""

import numpy as np

from ..parallel import Team, row_strips
from ..tone import fill_holes, reduce_levels, reduced_tone, split_gray, split_tone
from .options import Options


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
    raised = halftone > lower
    just_above = (np.abs(most).view(np.int32) + 1).view(np.float32)
    # Products, since np.where mispredicts on every other dot.
    return raised * (least * (1 - chance)) + ~raised * np.maximum(most + (1 - most) * chance, just_above)
