"""How near a halftone or a restored image is to its original."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy import ndimage
from skimage.metrics import structural_similarity

from .colour.lab import encode_srgb, to_lab
from .eye import INOUE_WEIGHTS
from .tone import fill_holes, reduce_levels

SIGMA = 2.0
SSIM_WINDOW = 7


@dataclass(frozen=True)
class Scores:
    """Quality figures, as means over the planes of a stack and over the channels of colour.

    Attributes
    ----------
    seen_psnr, seen_ssim : float
        PSNR (dB) and SSIM after a Gaussian blur of both images. These judge a halftone.
    psnr, ssim : float
        The same without the blur. These judge a restored image. SSIM is NaN under 7 pixels a side.
    tone_error : float
        The mean difference from the original, in gray levels of 255. Positive is too light.
    inoue_energy : float
        The paper's Hamiltonian per pixel, with its 5x5 eye at 256 levels.
    colour_error : float or None
        The mean CIE76 difference of the two images after a Gaussian blur of their light. About 2 is just visible.
        None where both are gray.
    """

    seen_psnr: float
    seen_ssim: float
    psnr: float
    ssim: float
    tone_error: float
    inoue_energy: float
    colour_error: float | None = None


def mean_scores(parts: Sequence[Scores]) -> Scores:
    columns = zip(*map(astuple, parts), strict=True)
    return Scores(*(None if None in column else float(np.mean(column)) for column in columns))  # type: ignore[arg-type]


def score_inks(original: np.ndarray, other: np.ndarray, sigma: float) -> Scores:
    """Score two pictures of linear light, channels first. Their light is blurred, and then compared as sRGB."""
    channels = []
    for first, second in zip(original, other, strict=True):
        light = [fill_holes(plane).astype(np.float64) for plane in (first, second)]
        seen = [encode_srgb(ndimage.gaussian_filter(plane, sigma)) for plane in light]
        sharp = [encode_srgb(plane) for plane in light]
        channels.append(
            Scores(
                seen_psnr=_psnr(seen[1] - seen[0]),
                seen_ssim=_ssim(*seen),
                psnr=_psnr(sharp[1] - sharp[0]),
                ssim=_ssim(*sharp),
                tone_error=255 * float(np.mean(seen[1] - seen[0])),
                inoue_energy=float(np.mean((paper_recognition(light[1]) - reduce_levels(first, 256)) ** 2)),
            )
        )
    return replace(mean_scores(channels), colour_error=colour_error(original, other, sigma))


def colour_error(original: np.ndarray, other: np.ndarray, sigma: float) -> float:
    """Take two pictures of linear light, channels first. One channel is a gray."""

    def seen(light: np.ndarray) -> np.ndarray:
        blurred = np.moveaxis(ndimage.gaussian_filter(fill_holes(light), (0, sigma, sigma)), 0, -1)
        return to_lab(np.broadcast_to(blurred, (*light.shape[1:], 3)))

    return float(np.linalg.norm(seen(other) - seen(original), axis=-1).mean(dtype=np.float64))


def score_plane(original: np.ndarray, other: np.ndarray, sigma: float) -> Scores:
    gray = reduce_levels(original, 256)
    original, other = (fill_holes(plane).astype(np.float64) for plane in (original, other))
    seen_original, seen_other = (ndimage.gaussian_filter(plane, sigma) for plane in (original, other))
    return Scores(
        seen_psnr=_psnr(seen_other - seen_original),
        seen_ssim=_ssim(seen_original, seen_other),
        psnr=_psnr(other - original),
        ssim=_ssim(original, other),
        tone_error=255 * float(np.mean(other - original)),
        inoue_energy=float(np.mean((paper_recognition(other) - gray) ** 2)),
    )


def paper_recognition(tone: np.ndarray) -> np.ndarray:
    """Return the paper's recognized image ``s``, 0 to 255."""
    return ndimage.convolve(fill_holes(tone), INOUE_WEIGHTS)


def error_map(original: np.ndarray, other: np.ndarray, sigma: float) -> np.ndarray:
    """Return the difference after the blur, in gray levels of 255."""
    return 255 * ndimage.gaussian_filter(fill_holes(other) - fill_holes(original), sigma)


def gray_histogram(tone: np.ndarray) -> np.ndarray:
    """Return the share of pixels at each of 256 levels."""
    return np.bincount(reduce_levels(np.clip(tone, 0, 1), 256).ravel(), minlength=256) / tone.size


def _psnr(error: np.ndarray) -> float:
    mean_square = float(np.mean(error**2))
    return -10 * math.log10(mean_square) if mean_square else math.inf


def _ssim(first: np.ndarray, second: np.ndarray) -> float:
    if min(first.shape) < SSIM_WINDOW:
        return math.nan
    return float(structural_similarity(first, second, win_size=SSIM_WINDOW, data_range=1))
