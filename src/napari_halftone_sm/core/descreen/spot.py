"""The shape of this print's dots at each tone, fitted to the scan itself.

With ``u`` and ``v`` the phases of the screen's two waves, a tone ``t`` is scanned as

    t + sum over (m, n) of g_mn(t) cos(m u) cos(n v)

whatever the spot function, ink spread and optics. The ``g`` are polynomials, fitted by least squares to a first
estimate of ``t``. Where the scan departs from the model at a dot's edge, that estimate is wrong, and the model's slope
says by how much. Aliased harmonics are in the model too, so their moire is accounted for.
"""

import numpy as np
from numpy.polynomial import legendre

from ..parallel import row_strips

HARMONICS = 4  # m and n run from 0 to 3
TERMS = 6  # of each polynomial
SAMPLES = 10_000
RIDGE = 1e-4
LEAST_SPAN = 0.4  # of the tones that the polynomials cover, lest a flat tint's noise set their slopes
_POWERS = np.array([np.pad(legendre.leg2poly(row), (0, TERMS))[:TERMS] for row in np.eye(TERMS)])


class Spot:
    """The model of a scan, given the cosines of the two phases, an estimate of its tone, and each pixel's weight."""

    def __init__(self, scan: np.ndarray, cosines: np.ndarray, estimate: np.ndarray, weights: np.ndarray) -> None:
        self.scan, self.cosines = scan, cosines
        chances = np.cumsum(weights.ravel() + 1e-9, dtype=np.float64)
        drawn = np.searchsorted(chances, np.sort(np.random.default_rng(0).uniform(0, chances[-1], SAMPLES)))
        tones = estimate.ravel()[drawn]
        low, high = np.quantile(tones, (0.002, 0.998)).tolist()
        self.middle, self.reach = (low + high) / 2, max(high - low, LEAST_SPAN) / 2
        polynomials = legendre.legvander(self._scaled(tones), TERMS - 1).T
        design = (polynomials[:, None] * _harmonics(cosines.reshape(2, -1)[:, drawn])).reshape(-1, SAMPLES)
        normal = design @ design.T + RIDGE * SAMPLES * np.eye(len(design))
        fitted = np.linalg.solve(normal, design @ (scan.ravel()[drawn] - tones)).reshape(TERMS, -1)
        self.coefficients = (_POWERS.T @ fitted).astype(np.float32)  # [power of the scaled tone, harmonic]

    def misfit(self, estimate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the scan less the model at this estimate, and the model's slope with tone."""
        residual, slope = np.empty((2, *estimate.shape), np.float32)
        for rows in row_strips(estimate.shape, 1 << 14):
            scaled = self._scaled(estimate[rows])
            terms = self.coefficients @ _harmonics(self.cosines[:, rows].reshape(2, -1))
            value, derivative = np.zeros((2, *scaled.shape), np.float32)
            for term in terms[::-1]:  # Horner's rule
                derivative = derivative * scaled + value
                value = value * scaled + term.reshape(scaled.shape)
            residual[rows], slope[rows] = self.scan[rows] - estimate[rows] - value, 1 + derivative / self.reach
        return residual, np.clip(slope, -2, 6, out=slope)

    def _scaled(self, tone: np.ndarray) -> np.ndarray:
        return np.clip((tone - self.middle) / self.reach, -1, 1)


def _harmonics(cosines: np.ndarray) -> np.ndarray:
    """Return ``cos(m u) cos(n v)`` as [harmonic, pixel], without the constant."""
    multiples = np.ones((HARMONICS, *cosines.shape), np.float32)
    multiples[1] = cosines
    for order in range(2, HARMONICS):
        multiples[order] = 2 * cosines * multiples[order - 1] - multiples[order - 2]
    return (multiples[:, None, 0] * multiples[:, 1]).reshape(HARMONICS**2, -1)[1:]
