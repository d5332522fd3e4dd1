"""The dots from which annealing starts. Swaps keep their number, so the tone is settled here."""

import numpy as np

from ..jit import kernel, kernel_ready
from ..masks import threshold_mask, tiled
from ..parallel import Team, spans

FREE = -1
BAND_ROWS = 256
RUN_UP_ROWS = 16
TONE_FEEDBACK = 0.3  # of the tone in the threshold; the rest would only sharpen edges
NOISE_FEEDBACK = 0.05
FORCED_DAMPING = 0.9  # error must not pile up across an area that cannot answer it


def starting_dots(
    share: np.ndarray, forced: np.ndarray, rings: int, random: np.random.Generator, team: Team
) -> np.ndarray:
    """Diffuse ``share`` around the sites that ``forced`` sets to 0 or 1. The rings are added to ``forced``."""
    for depth in range(rings):
        _fill_ring(share, forced, depth, random.random())
    noise = shifted_blue_noise(random)
    raised = np.empty(share.shape, bool)
    share = kernel_ready(share, np.float32)

    def diffuse_band(rows: slice) -> None:
        _diffuse(share, forced, noise, rows.start, rows.stop, np.zeros((2, share.shape[1] + 2), np.float32), raised)

    team.map(diffuse_band, spans(len(share), BAND_ROWS))
    return raised


def shifted_blue_noise(random: np.random.Generator) -> np.ndarray:
    mask = threshold_mask("blue-noise")
    down, across = random.integers(len(mask), size=2)
    return tiled(mask, mask.shape, (down, across))


def _fill_ring(share: np.ndarray, forced: np.ndarray, depth: int, phase: float) -> None:
    """Give one ring of pixels exactly its share of dots, by carrying the error once around it."""
    bottom, right = (side - 1 - depth for side in share.shape)
    down, across = np.arange(depth, bottom), np.arange(depth, right)
    y = np.concatenate([np.full_like(across, depth), down, np.full_like(across, bottom), down[::-1] + 1])
    x = np.concatenate([across, np.full_like(down, right), across[::-1] + 1, np.full_like(down, depth)])
    free = forced[y, x] == FREE
    y, x = y[free], x[free]
    forced[y, x] = np.diff(np.floor(phase + np.cumsum(share[y, x], dtype=np.float64)), prepend=0)


@kernel
def _diffuse(
    share: np.ndarray,
    forced: np.ndarray,
    noise: np.ndarray,
    top: int,
    bottom: int,
    errors: np.ndarray,
    raised: np.ndarray,
) -> None:
    """Serpentine Floyd-Steinberg that loses no error at the sides. It runs up to its band, to leave no seam."""
    width, period = share.shape[1], len(noise) - 1
    for y in range(max(0, top - RUN_UP_ROWS), bottom):
        above, own = errors[(y + 1) % 2], errors[y % 2]
        ahead = 1 - 2 * (y % 2)
        carried = np.float32(0)
        for step in range(width):
            x = np.uint64(step if ahead > 0 else width - 1 - step)
            tone, before, after = share[y, x], np.uint64(np.int64(x) + 1 - ahead), np.uint64(np.int64(x) + 1 + ahead)
            fallen = np.float32(1 / 16) * (
                above[after] + np.float32(5) * above[x + np.uint64(1)] + np.float32(3) * above[before]
            )
            threshold = np.float32(TONE_FEEDBACK) * (np.float32(0.5) - tone)
            threshold += np.float32(NOISE_FEEDBACK) * (noise[y & period, x & np.uint64(period)] - tone)
            if forced[y, x] == FREE:
                dot = np.float32(carried > threshold - fallen)
                error = tone + fallen + carried - dot
            else:
                dot = np.float32(forced[y, x])
                error = np.float32(FORCED_DAMPING) * (tone + fallen + carried - dot)
            carried = np.float32(7 / 16) * error
            own[x + np.uint64(1)] = error
            if y >= top:
                raised[y, x] = dot > 0
        # What would fall off either end is handed to the end pixel of the next row.
        first, last = (0, width + 1) if ahead > 0 else (width + 1, 0)
        own[first] = np.float32(3) * own[first + ahead]
        own[last] = np.float32(8 / 3) * own[last - ahead]
