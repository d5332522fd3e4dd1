"""Section II C: the Hamiltonian as an antiferromagnetic Ising model in a random field."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from scipy import sparse

from ..arrays.memory import check_fits
from ..arrays.stack import Stack, ToneOptions
from ..core import checks
from ..core.anneal.options import BOUNDARIES
from ..core.eye import as_eye
from ..core.filtering import fold
from ..core.tone import reduce_levels


@dataclass(frozen=True, eq=False)
class SpinSystem:
    """``H = S @ couplings @ S / 2 + fields @ S + constant``, for spins ``S = 2 h - 1`` in row-major order.

    Attributes
    ----------
    couplings : scipy.sparse.csr_array
        Symmetric, with an empty diagonal. A positive coupling is antiferromagnetic.
    fields : ndarray
    constant : float
    """

    couplings: sparse.csr_array
    fields: np.ndarray
    constant: float

    def energy(self, halftone: Any) -> float:
        """Return the Hamiltonian of a bool halftone, summed over its pixels."""
        spins = 2.0 * np.ravel(halftone) - 1
        if spins.shape != self.fields.shape:
            raise ValueError(f"halftone must have {len(self.fields)} pixels, not {len(spins)}.")
        return float(spins @ (self.couplings @ spins) / 2 + self.fields @ spins + self.constant)


def spin_system(
    image: Any, eye: Any = "inoue", *, gray_levels: int = 256, boundary: str = "reflect", **tone: Unpack[ToneOptions]
) -> SpinSystem:
    """Return the couplings and fields whose ground state is the Inoue model's best halftone of a picture.

    With ``A`` the convolution with the eye, scaled to sum to ``Q - 1``, and ``r = A 1 / 2 - g``, the Hamiltonian
    ``|A h - g|**2`` is ``S A'A S / 4 + (A'r) S + |r|**2``. The arguments are those of ``anneal``.

    Examples
    --------
    >>> round(spin_system(np.zeros((8, 8))).energy(np.ones((8, 8), bool)) / 64)
    65025
    """
    gray_levels = checks.level_count("gray_levels", gray_levels)
    checks.one_of("boundary", boundary, BOUNDARIES)
    weights, stack = as_eye(eye) * (gray_levels - 1), Stack(image, **tone)
    if stack.planes:
        raise ValueError(f"image must be one picture, not a stack of shape {stack.shape}.")
    check_fits(160 * weights.size * stack.shape[0] * stack.shape[1], stack.shape, "Crop the image or narrow the eye.")
    blur = _convolution_matrix(weights, stack.plane_shape, boundary)
    remainder = (gray_levels - 1) / 2 - reduce_levels(stack.tone(()), gray_levels).ravel()
    couplings = sparse.csr_array(blur.T @ blur / 2)
    own = couplings.diagonal()
    couplings = sparse.csr_array(couplings - sparse.diags_array(own))
    return SpinSystem(couplings, blur.T @ remainder, float(remainder @ remainder + own.sum() / 2))


def _convolution_matrix(weights: np.ndarray, shape: tuple[int, int], boundary: str) -> sparse.csr_array:
    rows, columns = (
        fold(np.arange(length)[:, None] + side // 2 - np.arange(side), length, boundary)
        for length, side in zip(shape, weights.shape, strict=True)
    )
    sources = (rows[:, None, :, None] * shape[1] + columns[None, :, None, :]).ravel()
    pixels = shape[0] * shape[1]
    targets = np.repeat(np.arange(pixels), weights.size)
    return sparse.csr_array((np.tile(weights.ravel(), pixels), (targets, sources)), shape=(pixels, pixels))
