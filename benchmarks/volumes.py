"""Quality and time of the annealer's other searches: voxels, frames, uneven levels and diamond arrays."""

from functools import partial

import numpy as np
from common import bundled, print_row, psnr, timed
from scipy import ndimage

import napari_halftone_sm as ht

CAMERA = bundled("camera") / 255
TONES = (0, 0.12, 0.47, 1)


def row(name, run, error_of, unit):
    run(quality="draft")
    result, seconds = timed(run, 2)
    errors = [error_of(result.halftone, sigma) for sigma in (1.2, 2)]
    inner = (slice(6, -6),) * errors[0].ndim
    print_row([name, *(f"{psnr(error[inner]):.1f}" for error in errors), f"{seconds / errors[0].size / unit:.1f}"])


def blurred(shown, tone):
    return lambda dots, sigma: ndimage.gaussian_filter(shown(dots) - tone, sigma)


def on_diamonds(dots, sigma):
    """Blur on a finer square grid, of which the mirrors take every other point."""
    rows, columns = np.indices(dots.shape)
    fine = np.zeros((len(dots), 2 * dots.shape[1]))
    fine[rows, 2 * columns + rows % 2] = 2 * (dots - CAMERA)
    return ndimage.gaussian_filter(fine, np.sqrt(2) * sigma)[rows, 2 * columns + rows % 2]


if __name__ == "__main__":
    anneal = partial(ht.anneal, workers=1)
    unit = timed(lambda: anneal(CAMERA), 4)[1] / CAMERA.size
    smooth = ndimage.gaussian_filter(np.random.default_rng(7).normal(size=(40, 128, 128)), 5)
    volume = np.clip(0.5 + 0.2 * smooth / smooth.std(), 0, 1)
    print_row(["Search", "dB, sigma 1.2", "dB, sigma 2", "Time"])
    for name, options in {
        "A volume, plane by plane": {},
        "The same with `vary_planes`": {"vary_planes": True},
        "As one volume, through a Gaussian of sigma 1.2": {"eye": {"name": "gaussian", "sigma": (1.2,) * 3}},
    }.items():
        row(name, partial(anneal, volume, **options), blurred(np.asarray, volume), unit)
    for name, options, shown in (
        ("25 levels", {"levels": 25}, lambda dots: dots / 24),
        ("The mean of 24 frames", {"frames": 24}, lambda dots: dots.mean(axis=0)),
        ("The middle one of those frames", {"frames": 24}, lambda dots: dots[12]),
        ("The last one", {"frames": 24}, lambda dots: dots[-1]),
        ("Levels 0, 0.12, 0.47 and 1", {"levels": TONES}, partial(np.take, TONES)),
    ):
        row(name, partial(anneal, CAMERA, **options), blurred(shown, CAMERA), unit)
    for grid in ("square", "diamond"):
        row(f'A diamond array, with `grid="{grid}"`', partial(anneal, CAMERA, grid=grid), on_diamonds, unit)
