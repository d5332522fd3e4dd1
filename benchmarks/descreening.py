"""How well simulated scans are descreened, beside the Gaussian blur that is best for each; and a whole page's cost."""

import argparse
import io
import resource
import time

import numpy as np
from common import bundled, pillow_seconds, print_row, psnr, timed
from PIL import Image
from scipy import ndimage
from skimage import data

import napari_halftone_sm as ht
from napari_halftone_sm.core.descreen import simulation
from napari_halftone_sm.core.descreen.simulation import on_paper, overprinted, printed, scanned, separated

GRAY, COLOUR = ("camera", "chelsea", "coins", "immunohistochemistry"), ("chelsea", "immunohistochemistry")
SIDE = 480
DETAIL = 2.2  # pixels of the original to a period, as printers advise
A4 = (7016, 4961)  # at 600 dpi
# name: (period, angle, spot, what is done to the scan)
CASES = {
    "Round dots": (4.4, 45, "round", "gray"),
    "Fine square dots": (2.7, 15, "square", "gray"),
    "Chain dots, JPEG at 80": (6.6, 75, "chain", "jpeg"),
    "Coarse round dots": (14, 45, "round", "gray"),
    "Lines": (5, 30, "line", "gray"),
    "Round dots, 1 bit": (5.3, 45, "round", "1-bit"),
    "Four inks": (4.5, 0, "round", "colour"),
}


def original(picture: np.ndarray, period: float) -> np.ndarray:
    width, height = picture.shape[1::-1]
    side = min(SIDE * DETAIL / period, width, height)
    box = ((width - side) / 2, (height - side) / 3, (width + side) / 2, (height - side) / 3 + side)
    return np.asarray(Image.fromarray(picture).resize((SIDE, SIDE), Image.Resampling.BICUBIC, box)) / 255


def scan_and_truth(name: str, period: float, angle: float, spot: str, kind: str) -> tuple[np.ndarray, np.ndarray]:
    if kind == "colour":
        plates = separated(original(getattr(data, name)(), period))
        inks = [printed(bare, period, turn, spot) for bare, turn in zip(plates, simulation.PROCESS_ANGLES, strict=True)]
        return scanned(overprinted(inks)), on_paper(overprinted(plates))
    tone = original(bundled(name), period)
    page = printed(tone, period, angle, spot)
    if kind == "1-bit":
        return np.uint8(255) * (scanned(page, blur=0) > 127), tone
    if kind == "jpeg":
        Image.fromarray(scanned(page)).save(file := io.BytesIO(), "JPEG", quality=80)
        return np.asarray(Image.open(file)), on_paper(tone)
    return scanned(page), on_paper(tone)


def measure(period: float, angle: float, spot: str, kind: str) -> list[str]:
    names = COLOUR if kind == "colour" else GRAY
    scans, truths = zip(*(scan_and_truth(name, period, angle, spot, kind) for name in names), strict=True)
    results, seconds = timed(lambda: [ht.descreen(scan) for scan in scans], 1)
    scores, gains, misses = [], [], []
    for scan, truth, result in zip(scans, truths, results, strict=True):
        blurs = (
            ndimage.gaussian_filter(scan / 255, share * period, axes=(0, 1)) for share in np.arange(0.25, 0.8, 0.04)
        )
        scores.append(psnr((result.image - truth)[8:-8, 8:-8]))
        gains.append(scores[-1] - max(psnr((blur - truth)[8:-8, 8:-8]) for blur in blurs))
        misses += [abs(screen.period / period - 1) for screen in result.screens]
    unit = pillow_seconds([np.atleast_3d(scan)[..., 0].copy() for scan in scans])
    return [
        f"{period:g}",
        f"{np.mean(scores):.2f}",
        f"{np.mean(gains):+.2f}",
        f"{max(misses):.2%}",
        f"{seconds / unit:.0f}",
    ]


def page() -> None:
    """Descreen an A4 colour page at 600 dpi, with a band of pictures at its foot, where memory is at its fullest."""
    picture, _ = scan_and_truth("chelsea", *CASES["Four inks"])
    scan = np.full((*A4, 3), 240, np.uint8)
    scan[-1000:-40, 80:4880] = np.tile(picture, (2, 10, 1))
    started = time.process_time()
    result = ht.descreen(scan)
    seconds, peak = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # KiB on Linux
    print(f"{result.where.mean():.0%} screened: {seconds:.0f} CPU s, and {peak * 1024 / 1e6:.0f} MB at the peak")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--page", action="store_true", help="measure the time and memory of an A4 page")
    if parser.parse_args().page:
        page()
    else:
        ht.descreen(np.zeros((8, 8)), period=4, angle=0, everywhere=True)
        print_row(["Print", "Period, pixels", "PSNR, dB", "Over the best blur", "Worst error of the period", "Time"])
        for name, case in CASES.items():
            print_row([name, *measure(*case)])
