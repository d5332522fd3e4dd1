"""How well each kind of halftone is restored, beside the Gaussian blur that is best for each picture."""

import numpy as np
from common import chosen_pictures, pillow, pillow_seconds, print_row, psnr, timed
from scipy import ndimage

import napari_halftone_sm as ht

# name: (halftoning, mask, method)
CASES = {
    "Pillow's Floyd-Steinberg": (pillow, None, "learned"),
    "Jarvis": (lambda picture: ht.diffuse(picture, "jarvis"), None, "learned"),
    "annealed": (lambda picture: ht.anneal(picture).halftone, None, "learned"),
    "annealed, Inoue model": (lambda picture: ht.anneal(picture, model="inoue").halftone, None, "learned"),
    "Bayer 8x8": (ht.dither, "bayer", "learned"),
    "blue noise": (lambda picture: ht.dither(picture, "blue-noise"), "blue-noise", "learned"),
    "clustered": (lambda picture: ht.dither(picture, "clustered"), "clustered", "learned"),
    "Bayer 8x8, by `mpm`": (ht.dither, "bayer", "mpm"),
}


def best_blur(picture: np.ndarray, dots: np.ndarray) -> float:
    return max(psnr(ndimage.gaussian_filter(dots * 1.0, sigma) - picture / 255) for sigma in np.arange(0.8, 5, 0.1))


def measure(pictures: list[np.ndarray], unit: float, halftoning, mask: str | None, method: str) -> list[str]:
    halftones = [halftoning(picture) for picture in pictures]
    ht.restore(halftones[0][:32, :32], mask, method=method)
    results, seconds = timed(lambda: [ht.restore(dots, mask, method=method) for dots in halftones], 1)
    errors = [result.image - picture / 255 for result, picture in zip(results, pictures, strict=True)]
    score = np.mean([psnr(error) for error in errors])
    gain = score - np.mean([best_blur(*pair) for pair in zip(pictures, halftones, strict=True)])
    covered = np.mean([np.mean(np.abs(error) <= 2 * result.std) for error, result in zip(errors, results, strict=True)])
    flats = [np.full((128, 128), gray, np.uint8) for gray in range(4, 256, 19)]
    flat_errors = [
        np.abs(255 * ht.restore(halftoning(flat), mask, method=method).image - flat).mean() for flat in flats
    ]
    return [f"{score:.2f}", f"{gain:+.2f}", f"{covered:.1%}", f"{np.mean(flat_errors):.2f}", f"{seconds / unit:.0f}"]


if __name__ == "__main__":
    pictures = chosen_pictures(__doc__)
    unit = pillow_seconds(pictures)
    print_row(["Halftone", "PSNR, dB", "Over the best blur", "Within 2 std", "Error on flats, levels", "Time"])
    for name, case in CASES.items():
        print_row([name, *measure(pictures, unit, *case)])
