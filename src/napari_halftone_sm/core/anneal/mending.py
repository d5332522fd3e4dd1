"""Where to anneal again when most dots are to stay: around a seam between chunks, or where a scene has changed."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..filtering import Filter
from ..parallel import Team
from ..progress import Report, silent
from ..tone import fill_holes
from .options import Options
from .plane import AnnealedPlane, anneal_plane

# Dots stay until the scene's drift passes one of these shares of the halftone's own RMS error. The drift is averaged
# over this many pixels first, so that a camera's noise does not count as change.
DETAIL_TOLERANCE, DETAIL_SIGMA = 0.3, 2.0
TONE_TOLERANCE, TONE_SIGMA = 0.15, 6.0


class Frame(NamedTuple):
    """An annealed plane of a time series, and the tone for which each of its dots was placed."""

    annealed: AnnealedPlane
    placed_for: np.ndarray


def mobility_at(distance: np.ndarray, options: Options) -> np.ndarray:
    """Fall from 1 to 0 with the distance from what needs mending. A sudden edge would itself leave a seam."""
    return np.clip(1.25 - distance / (2 * _eye_reach(options)), 0, 1).astype(np.float32)


def mending_reach(options: Options) -> int:
    """Return how far from a seam dots move, plus how far they feel others."""
    return 5 * _eye_reach(options)


def anneal_frame(
    tone: np.ndarray,
    last: Frame | None,
    options: Options,
    team: Team,
    report: Report = silent,
    region: np.ndarray | None = None,
) -> Frame:
    """Anneal the next plane of a time series, and keep the last one's dots wherever the scene stood still."""
    filled = fill_holes(tone)
    if last is None:
        return Frame(anneal_plane(tone, options, team, report, region=region), filled)
    drift = Filter(options.eye)(filled - last.placed_for, options.boundary, team)
    error = np.sqrt(last.annealed.energy[-1]) / (options.gray_levels - 1)
    changed = ndimage.gaussian_filter(drift**2, DETAIL_SIGMA) > (DETAIL_TOLERANCE * error) ** 2
    changed |= np.abs(ndimage.gaussian_filter(drift, TONE_SIGMA)) > TONE_TOLERANCE * error
    distance = ndimage.distance_transform_edt(~changed) if changed.any() else np.full(tone.shape, np.inf)
    mobility = mobility_at(distance, options)
    annealed = anneal_plane(
        tone, options, team, report, region=region, earlier=last.annealed.halftone, mobility=mobility
    )
    return Frame(annealed, np.where(mobility == 1, filled, last.placed_for))


def _eye_reach(options: Options) -> int:
    return max(6, max(options.eye.shape) // 2)
