"""Fit the weights of variable-coefficient error diffusion, and write them to the package.

The method is V. Ostromoukhov's ("A simple and efficient error-diffusion algorithm", 2001): three neighbours, on a
serpentine path, with weights that depend on the pixel's tone. Here every triple on a grid is tried on flat grays, and
scored by the error that the eye sees and by how far its spectrum is from isotropic. The path through those scores that
is best for its smoothness gives the table, so that a ramp shows no sudden change of texture. At the simplest fractions
every triple locks into a lattice, so each gray then gets the least blue noise in its threshold that breaks it.
"""

from pathlib import Path

import numpy as np

from napari_halftone_sm import core, eye_kernel, spectrum
from napari_halftone_sm.core.diffusion_methods import SHARES, VARIABLE_TAPS, Choices, TapDiffuser

# Most are at or near simple fractions, where diffusion locks into a lattice.
GRAYS = np.r_[1:5, 6, 8, 11, 14, 18, 22, 27, 32, 37, 43, 47, 51, 56, 60, 64, 68, 73, 79, 85, 90, 96, 102, 109:128:6]
DIVISOR = 20
LEAST = 2  # a weight of 0 can make a perfect pattern on one flat gray, and streaks in a picture
TRIPLES = np.array(
    [(a, b, DIVISOR - a - b) for a in range(LEAST, DIVISOR) for b in range(LEAST, DIVISOR - LEAST - a + 1)]
)
NOISES = range(0, 17, 2)  # over the divisor too
TILE, TILES = 64, 3  # periodograms are averaged over so many tiles a side
ANISOTROPY_WEIGHT = 0.7
MOST_ANISOTROPY = 5  # dB, on any ring
SMOOTHNESS = 2.0

EYE_POWER = np.abs(np.fft.rfft2(eye_kernel("two-gaussian"), (TILE, TILE))) ** 2
RINGS = np.rint(TILE * np.hypot(np.fft.fftfreq(TILE)[:, None], np.fft.rfftfreq(TILE))).astype(int).ravel()
WINDOW = np.outer(np.hanning(TILE), np.hanning(TILE))


def flat_halftone(gray, row, noisy_rows):
    side = TILE * (TILES + 1)
    share = np.full((side, side), gray / 255, np.float32)
    share[:noisy_rows] = np.random.default_rng(gray).random((noisy_rows, side))
    diffuser = TapDiffuser(side, VARIABLE_TAPS, True, np.tile(np.divide(row, DIVISOR), (SHARES, 1)))
    return diffuser(Choices(np.zeros(share.shape, np.uint8), share, np.ones(1)), 0)[TILE:, TILE // 2 : -TILE // 2]


def loss(gray, triple):
    """Judge a gray that follows other tones, as in a picture, and one that begins at the border."""
    return np.mean([_loss(gray, [*triple, 0], noisy_rows) for noisy_rows in (0, 8)])


def _loss(gray, row, noisy_rows):
    tiles = (flat_halftone(gray, row, noisy_rows) - gray / 255).reshape(TILES, TILE, TILES, TILE).swapaxes(1, 2)
    power = np.mean(np.abs(np.fft.rfft2(tiles * WINDOW)) ** 2, axis=(0, 1))
    ring_power = (np.bincount(RINGS, power.ravel()) / np.bincount(RINGS))[RINGS]
    peakiness = np.sum(power.ravel() ** 2 / (ring_power + 1e-12)) / power.sum()  # 1 where each ring is even
    return np.log(np.sum(power * EYE_POWER)) + ANISOTROPY_WEIGHT * np.log(peakiness)


def least_noise(gray, triple):
    def excess(noise):
        flats = (flat_halftone(gray, [*triple, noise], noisy_rows) for noisy_rows in (0, 8))
        return max(MOST_ANISOTROPY, *(np.nanmax(spectrum(dots, segment=TILE).anisotropy) for dots in flats))

    return min(NOISES, key=excess)


def smoothest_path(losses):
    """Return a triple for each gray, by Viterbi's algorithm."""
    jumps = SMOOTHNESS * np.sum(((TRIPLES[:, None] - TRIPLES) / DIVISOR) ** 2, axis=-1)
    totals, sources = losses[0], []
    for own in losses[1:]:
        arrivals = totals[:, None] + jumps
        sources.append(arrivals.argmin(axis=0))
        totals = arrivals.min(axis=0) + own
    path = [totals.argmin()]
    for source in reversed(sources):
        path.append(source[path[-1]])
    return TRIPLES[path[::-1]]


if __name__ == "__main__":
    triples = smoothest_path(np.array([[loss(gray, triple) for triple in TRIPLES] for gray in GRAYS]))
    noises = [least_noise(gray, triple) for gray, triple in zip(GRAYS, triples, strict=True)]
    table, path = np.column_stack([GRAYS, triples, noises]), Path(core.__file__).with_name("variable_weights.csv")
    np.savetxt(path, table, "%d", ",", header="gray,ahead,below and behind,below,noise", comments="")
