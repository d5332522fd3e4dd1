"""``spectrum``."""

from dataclasses import replace
from typing import Annotated, Any, Unpack

import numpy as np

from ..arrays.memory import CROP_ADVICE, check_fits
from ..arrays.stack import Stack, ToneOptions
from ..core import checks
from ..core.spectrum import Spectrum, plane_spectrum
from .declarations import Option, declared


@declared
def spectrum(
    image: Any,
    *,
    ring_width: Annotated[
        float | None,
        Option(
            "Ring width",
            "In cycles per pixel; by default one step along the shorter side. Widen it for a smoother curve.",
            least=1e-6,
            most=1,
        ),
    ] = None,
    segment: Annotated[
        int | None,
        Option(
            "Average over squares",
            "Average the spectra of squares of this side (Bartlett's method). Set it to tell anisotropy from noise.",
            least=2,
        ),
    ] = None,
    **tone: Unpack[ToneOptions],
) -> Spectrum:
    """Return the power spectrum ``|FFT|**2 / N**2`` of an image's tone, and its radial average and anisotropy.

    These are the statistics of the paper's section III.

    Parameters
    ----------
    image : array_like
        A halftone, a mask or any picture. A stack gives a spectrum for each plane.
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
    stack.expect_dots()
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
