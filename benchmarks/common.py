"""What the benchmarks share: pictures, timing and scoring. None of it uses the package's own scores."""

import argparse
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage import color, data, util

# None of these is among the pictures that the network was trained on.
BUNDLED = ("camera", "chelsea", "coins", "cell", "immunohistochemistry", "microaneurysms")


def bundled(name: str) -> np.ndarray:
    picture = getattr(data, name)()
    return picture if picture.ndim == 2 else util.img_as_ubyte(color.rgb2gray(picture))


def chosen_pictures(description: str | None) -> list[np.ndarray]:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", nargs="?", type=Path, help="pictures to use in place of scikit-image's")
    if (folder := parser.parse_args().folder) is None:
        return [bundled(name) for name in BUNDLED]
    paths = [path for path in sorted(folder.iterdir()) if path.suffix.lower() in Image.registered_extensions()]
    return [np.array(Image.open(path).convert("L")) for path in paths]


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[Any, float]:
    """Return the result and the least of the times."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return result, min(times)


def pillow(picture: np.ndarray) -> np.ndarray:
    return np.array(Image.fromarray(picture).convert("1"))


def pillow_seconds(pictures: list[np.ndarray]) -> float:
    images = [Image.fromarray(picture) for picture in pictures]
    return timed(lambda: [image.convert("1") for image in images], 9)[1]


def psnr(error: np.ndarray) -> float:
    return float(-10 * np.log10(np.mean(error**2)))


def seen_psnr(picture: np.ndarray, dots: np.ndarray, sigma: float) -> float:
    return psnr(ndimage.gaussian_filter(dots - picture / 255, sigma)[8:-8, 8:-8])


def print_row(cells: Iterable[Any]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
