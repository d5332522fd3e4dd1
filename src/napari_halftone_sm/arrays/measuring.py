"""``spectrum`` and ``score``."""

from dataclasses import astuple, replace
from typing import Any, Unpack

import numpy as np

from ..core import checks
from ..core.scores import SIGMA, Scores, score_plane
from ..core.spectrum import Spectrum, plane_spectrum
from .memory import check_fits
from .ranges import extent_of
from .stack import Stack, ToneOptions

CROP_ADVICE = "This works on whole planes: crop the image first."


def spectrum(
    image: Any, *, ring_width: float | None = None, segment: int | None = None, **tone: Unpack[ToneOptions]
) -> Spectrum:
    """Return the power spectrum ``|FFT|**2 / N**2`` of an image's tone, and its radial average and anisotropy.

    These are the statistics of the paper's section III.

    Parameters
    ----------
    image : array_like
        A halftone, a mask or any picture. A stack gives a spectrum for each plane.
    ring_width : float, optional
        In cycles per pixel. By default one step of frequency along the shorter side.
    segment : int, optional
        Average the spectra of all squares of this side that fit without overlap (Bartlett's method). Anisotropy needs
        several to tell a pattern from noise.
    **tone
        As for ``to_gray``.

    Examples
    --------
    >>> stripes = np.tile([0.0, 0.5, 1.0, 0.5], (16, 4))
    >>> result = spectrum(stripes)
    >>> float(result.frequency[result.radial.argmax()])
    0.25
    """
    stack = Stack(image, **tone)
    ring_width = None if ring_width is None else checks.number("ring_width", ring_width, 1e-6, 1)
    segment = None if segment is None else checks.whole_number("segment", segment, 2, min(stack.plane_shape))
    pixels = stack.plane_shape[0] * stack.plane_shape[1]
    check_fits(5 * pixels if segment else (56 + 16 * int(np.prod(stack.planes))) * pixels, stack.shape, CROP_ADVICE)
    spectra = [plane_spectrum(stack.tone(index), ring_width, segment) for index in np.ndindex(stack.planes)]
    if not stack.planes:
        return spectra[0]
    stacked: dict[str, Any] = {}
    for field in ("power", "radial", "anisotropy", "principal_frequency"):
        values = np.array([getattr(each, field) for each in spectra])
        stacked[field] = values.reshape(*stack.planes, *values.shape[1:])
    return replace(spectra[0], **stacked)


def score(
    image: Any, halftone: Any, *, sigma: float = SIGMA, levels: int | None = None, **tone: Unpack[ToneOptions]
) -> Scores:
    """Measure how near a halftone, or a restored image, is to its original.

    Parameters
    ----------
    image : array_like
        The original.
    halftone : array_like
        Dots or tone, of the same shape. Integers that are all 0 or 1 are dots.
    sigma : float
        The width in pixels of the Gaussian eye behind the "seen" figures.
    levels : int, optional
        The number of levels, if ``halftone`` holds level indices.
    **tone
        As for ``to_gray``. They describe the original.

    Examples
    --------
    >>> round(score(np.full((8, 8), 0.4), np.full((8, 8), 0.5)).psnr, 1)
    20.0
    """
    sigma = checks.number("sigma", sigma, 0, 100)
    original = Stack(image, **tone)
    keeps_axes = np.shape(halftone) == original.shape and not original.per_channel
    axis = None if keeps_axes else original.channel_axis if original.per_channel else "auto"
    other = Stack(halftone, "halftone", channel_axis=axis, per_channel=original.per_channel)
    if other.shape != original.shape:
        raise ValueError(
            f"halftone has shape {other.shape} and image has shape {original.shape}: they must be the same."
        )
    if levels is not None:
        other.options["in_range"] = (0, checks.level_count("levels", levels) - 1)
    elif other.values.dtype.kind in "iu" and extent_of(other.values)[:2] in ((0, 0), (0, 1), (1, 1)):
        other.options["in_range"] = (0, 1)
    check_fits(160 * original.plane_shape[0] * original.plane_shape[1], original.shape, CROP_ADVICE)
    planes = [astuple(score_plane(original.tone(i), other.tone(i), sigma)) for i in np.ndindex(original.planes)]
    return Scores(*np.mean(planes, axis=0).tolist())
