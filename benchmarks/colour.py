"""Colour error, time and memory of halftoning to a palette, beside Pillow, dithering and epaper-dithering."""

import tracemalloc
from functools import partial

import dithering
import epaper_dithering
import numpy as np
from common import print_row, timed
from PIL import Image
from scipy import ndimage
from skimage import color, data

import napari_halftone_sm as ht
from napari_halftone_sm.core.colour.lab import to_codes
from napari_halftone_sm.core.colour.mixing import mix, mixer_for

PICTURES = ("astronaut", "chelsea", "coffee", "rocket")
PALETTES = ("rgb-corners", "spectra-6", "pico-8")
SIGMAS = (1.5, 4)


def fitted(picture: np.ndarray, palette: ht.Palette) -> np.ndarray:
    """Bring the middle of a picture within the gamut, so that all programs have one target that they can reach."""
    top, left = ((side - 300) // 2 for side in picture.shape[:2])
    mixer = mixer_for(palette, "compress")
    inks, shares, _ = mix(picture[top : top + 300, left : left + 300], mixer)
    return to_codes(np.sum(mixer.light[inks, :3] * shares[..., None], axis=-2))


def colour_error(first: np.ndarray, second: np.ndarray, sigma: float) -> float:
    seen = (color.xyz2lab(ndimage.gaussian_filter(color.rgb2xyz(each), (sigma, sigma, 0))) for each in (first, second))
    return float(color.deltaE_cie76(*seen).mean())


def by_pillow(picture: np.ndarray, inks: np.ndarray) -> np.ndarray:
    swatches = Image.new("P", (1, 1))
    swatches.putpalette(inks.tobytes())
    return np.asarray(Image.fromarray(picture).quantize(palette=swatches))


def by_dithering(picture: np.ndarray, inks: np.ndarray) -> np.ndarray:
    return dithering.dither(picture, palette=list(map(tuple, inks.tolist())), linear=True, serpentine=True)


def by_epaper_dithering(picture: np.ndarray, inks: np.ndarray, dbs: bool = False) -> np.ndarray:
    palette = epaper_dithering.ColorPalette({str(ink): tuple(rgb) for ink, rgb in enumerate(inks.tolist())}, "0")
    return np.asarray(epaper_dithering.dither_image(Image.fromarray(picture), palette, dbs=dbs))


def annealed(picture: np.ndarray, inks: np.ndarray, quality: str) -> np.ndarray:
    return ht.anneal(picture, palette=inks, gamut="clip", quality=quality).halftone


# Each returns indices or colours. The slow ones are timed once.
QUICK = {
    "Pillow, `quantize`": by_pillow,
    "`dithering`, `linear=True`": by_dithering,
    "`epaper-dithering`": by_epaper_dithering,
    "`dither`, blue noise": lambda picture, inks: ht.dither(picture, "blue-noise", palette=inks, gamut="clip"),
    "`diffuse`": lambda picture, inks: ht.diffuse(picture, palette=inks, gamut="clip"),
    **{f"`anneal`, {quality}": partial(annealed, quality=quality) for quality in ("draft", "standard")},
}
SLOW = {
    "`anneal`, best": partial(annealed, quality="best"),
    "`epaper-dithering`, direct binary search": partial(by_epaper_dithering, dbs=True),
}


def compare() -> None:
    palettes = [ht.palette(name) for name in PALETTES]
    cases = [(fitted(getattr(data, name)(), each), each.colours) for each in palettes for name in PICTURES]
    print_row(["Method", *PALETTES, "Time over Pillow's"])
    print_row(["---"] * (len(PALETTES) + 2))
    for name, method in (QUICK | SLOW).items():
        results, seconds = timed(lambda method=method: [method(*case) for case in cases], 3 if name in QUICK else 1)
        baseline = timed(lambda: [by_pillow(*case) for case in cases], 5)[1]  # again, in case the load has changed
        errors = [
            [colour_error(picture, result if result.ndim == 3 else inks[result], sigma) for sigma in SIGMAS]
            for (picture, inks), result in zip(cases, results, strict=True)
        ]
        means = np.reshape(errors, (len(PALETTES), len(PICTURES), -1)).mean(axis=1)
        print_row([name, *(f"{near:.2f} / {far:.2f}" for near, far in means), f"{seconds / baseline:.1f}"])
    print(f"\nPillow takes {1e9 * baseline / len(cases) / 300**2:.0f} ns a pixel.\n")


def scale_with_inks() -> None:
    picture = np.tile(data.astronaut(), (2, 2, 1))
    print_row(["Inks", "Draft, ms", "Peak, bytes a pixel"])
    print_row(["---"] * 3)
    for count in (2, 16, 256):
        work = partial(annealed, picture, ht.palette(picture, count=count).colours, "draft")
        seconds = timed(work)[1]
        tracemalloc.start()
        work()
        print_row([count, f"{1000 * seconds:.0f}", f"{tracemalloc.get_traced_memory()[1] / 1024**2:.0f}"])
        tracemalloc.stop()


if __name__ == "__main__":
    compare()
    scale_with_inks()
