"""Section IV B: restoration is best when its coupling is the one that made the image."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays.memory import check_fits
from ..core import checks
from ..core.masks import as_mask, bayer_matrix, tiled
from ..core.parallel import Team
from ..core.progress import Progress, Report, part_of, silent
from ..core.restore.bounds import least_white_level, level_bounds
from ..core.restore.gibbs import Chain
from ..core.restore.mpm import posterior_moments

MOST_ENUMERATED = 1 << 22
PRIOR_SWEEPS = 1000
USUAL_RATIOS = 2.0 ** (np.arange(-4, 5) / 2)


@dataclass(frozen=True, eq=False)
class BayesCurve:
    """The squared error per pixel, in levels, against the coupling used to restore.

    Attributes
    ----------
    couplings : ndarray
    error : ndarray
        Of the posterior mean.
    error_bar : ndarray
        The standard error of ``error`` over the drawn images; zero when all were enumerated. Every coupling sees the
        same images, so differences along the curve are surer than these bars.
    rounded_error : ndarray
        Of the posterior mean rounded to a level, which is the paper's estimate.
    """

    couplings: np.ndarray
    error: np.ndarray
    error_bar: np.ndarray
    rounded_error: np.ndarray


def draw_prior(
    coupling: float,
    gray_levels: int,
    shape: tuple[int, int],
    *,
    sweeps: int = PRIOR_SWEEPS,
    seed: int = 0,
    progress: Report | None = None,
) -> np.ndarray:
    """Draw uint8 levels from the Q-Ising prior ``exp(-J sum (g_i - g_j)**2)``, by Gibbs sampling from noise.

    Features larger than about ``sqrt(sweeps)`` pixels have not had time to form.

    Examples
    --------
    >>> draw_prior(0.5, 4, (8, 16)).shape
    (8, 16)
    """
    coupling, gray_levels = checks.number("coupling", coupling, 0), checks.level_count("gray_levels", gray_levels)
    shape, sweeps = _checked_shape(shape), checks.whole_number("sweeps", sweeps, 1, 10**7)
    random = np.random.default_rng(checks.whole_number("seed", seed, 0))
    with Team() as team:
        return _draw(coupling, gray_levels, shape, sweeps, random, team, progress or silent)


def bayes_curve(
    coupling: float,
    gray_levels: int,
    shape: tuple[int, int],
    *,
    couplings: Any = None,
    mask: Any = None,
    samples: int | None = None,
    sweeps: int = 300,
    seed: int = 0,
    progress: Report | None = None,
) -> BayesCurve:
    """Dither images from the prior at ``coupling`` (the paper's J0), restore them at other couplings, and compare.

    Parameters
    ----------
    coupling, gray_levels, shape
        The prior. Edges are free and each bond counts once.
    couplings : array_like, optional
        Where to restore. By default from a quarter of ``coupling`` to four times it.
    mask : str or array, optional
        As for ``dither``. By default the smallest Bayer matrix with Q levels.
    samples : int, optional
        Draw this many images, and restore them with ``sweeps`` of the sampler that ``restore`` uses. By default every
        image is enumerated, which is exact and is refused beyond about four million.

    Examples
    --------
    >>> bayes_curve(0.25, 4, (3, 3), couplings=[0.125, 0.25, 0.5]).error.round(4).tolist()
    [0.5295, 0.5126, 0.5298]
    """
    coupling, gray_levels = checks.number("coupling", coupling, 0), checks.level_count("gray_levels", gray_levels)
    shape, report = _checked_shape(shape), progress or silent
    trials = coupling * USUAL_RATIOS if couplings is None else np.ravel(couplings)
    trials = np.array([checks.number("couplings", trial, 0) for trial in trials.tolist()])
    if not trials.size:
        raise ValueError("couplings must hold at least one value.")
    if mask is None:
        ranks = bayer_matrix(1 << math.ceil(math.log2(gray_levels) / 2))
        mask = ranks * gray_levels // ranks.size
    if (mask := as_mask(mask, gray_levels)).ndim != 2:
        raise ValueError(f"mask must be 2-D, not of shape {mask.shape}.")
    thresholds = least_white_level(tiled(mask, shape), gray_levels)
    if samples is None:
        errors = _enumerated_errors(coupling, trials, gray_levels, thresholds, report)
        return BayesCurve(trials, errors[0], np.zeros(len(trials)), errors[1])
    samples, sweeps = checks.whole_number("samples", samples, 2), checks.whole_number("sweeps", sweeps, 1, 10**7)
    random = np.random.default_rng(checks.whole_number("seed", seed, 0))
    errors = np.empty((samples, len(trials), 2))
    with Team() as team:
        for sample in range(samples):
            step = part_of(report, sample, samples)
            truth = _draw(coupling, gray_levels, shape, PRIOR_SWEEPS, random, team, part_of(step, 0, len(trials) + 1))
            dots = truth >= thresholds
            bounds = level_bounds(dots, thresholds, gray_levels)
            for number, trial in enumerate(trials):
                part = part_of(step, number + 1, len(trials) + 1)
                mean, _ = posterior_moments(dots, bounds, trial, gray_levels, sweeps, random, team, part)
                errors[sample, number] = np.mean((mean - truth) ** 2), np.mean((np.rint(mean) - truth) ** 2)
    error, rounded_error = errors.mean(axis=0).T
    return BayesCurve(trials, error, errors[..., 0].std(axis=0, ddof=1) / math.sqrt(samples), rounded_error)


def _checked_shape(shape: Any) -> tuple[int, int]:
    if np.shape(shape) != (2,):
        raise ValueError(f"shape must be a pair (rows, columns), not {shape!r}.")
    rows, columns = (checks.whole_number("shape", side, 1) for side in shape)
    check_fits(48 * rows * columns, (rows, columns), "Choose a smaller lattice.")
    return rows, columns


def _draw(
    coupling: float,
    gray_levels: int,
    shape: tuple[int, int],
    sweeps: int,
    random: np.random.Generator,
    team: Team,
    report: Report,
) -> np.ndarray:
    levels = random.integers(gray_levels, size=shape, dtype=np.uint8)
    Chain(levels, np.zeros(shape), np.full(shape, gray_levels - 1), coupling, gray_levels, random).moments(
        sweeps, team, report
    )
    return levels


def _enumerated_errors(
    coupling: float, trials: np.ndarray, gray_levels: int, thresholds: np.ndarray, report: Report
) -> np.ndarray:
    """Return the exact errors of the mean and of the rounded mean, as two rows."""
    pixels = thresholds.size
    if pixels * math.log2(gray_levels) > math.log2(MOST_ENUMERATED):
        raise ValueError(
            f"shape {thresholds.shape} has {gray_levels}^{pixels} images, too many to enumerate "
            f"(the limit is {MOST_ENUMERATED:,}). Choose a smaller lattice, or set samples."
        )
    images = np.indices((gray_levels,) * pixels, np.uint8).reshape(*thresholds.shape, -1)
    roughness = np.zeros(images.shape[-1])
    for axis in (0, 1):
        for bond in np.diff(images.astype(np.int16), axis=axis).reshape(-1, len(roughness)):
            roughness += bond.astype(np.float64) ** 2
    levels = images.reshape(pixels, -1)
    codes = sum(
        (level >= t).astype(np.int64) << bit for bit, (level, t) in enumerate(zip(levels, thresholds.flat, strict=True))
    )
    _, halftone = np.unique(codes, return_inverse=True)
    smoothest = np.full(halftone.max() + 1, np.inf)
    np.minimum.at(smoothest, halftone, roughness)
    prior = np.exp(-min(coupling, 1e6) * roughness)
    prior /= prior.sum()
    errors = np.zeros((2, len(trials)))
    for number, trial in enumerate(trials):
        report(Progress(number / len(trials), "enumerating"))
        # Taken from each halftone's smoothest image, so that no posterior underflows as a whole.
        weight = np.exp(-min(trial, 1e6) * (roughness - smoothest[halftone]))
        total = np.bincount(halftone, weight)
        for level in levels:
            mean = (np.bincount(halftone, weight * level) / total)[halftone]
            errors[:, number] += prior @ (mean - level) ** 2, prior @ (np.rint(mean) - level) ** 2
    return errors / pixels
