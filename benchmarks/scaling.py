"""Threads, memory, start-up and size. Each measure runs in a new process: ``scaling.py [MEASURE ...]``."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import bundled, pillow_seconds, seen_psnr, timed

import napari_halftone_sm as ht

CAMERA = bundled("camera")


def picture(side: int) -> np.ndarray:
    return np.tile(CAMERA, (side // 512,) * 2)


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def threads() -> None:
    image = picture(2048)
    for quality in ("draft", "standard"):
        one, two = (timed(lambda q=quality, n=n: ht.anneal(image, quality=q, workers=n), 5)[1] for n in (1, 2))
        print(f"{quality}, 2048x2048: two threads are {one / two:.2f} times as fast as one")


def size() -> None:
    for quality in ("draft", "standard"):
        small, large = (
            timed(lambda q=quality, image=picture(side): ht.anneal(image, quality=q), repeats)[1] / side**2  # noqa: B008
            for side, repeats in ((512, 5), (4096, 2))
        )
        print(f"{quality}: {1e9 * large:.0f} ns a pixel at 4096x4096, {large / small:.2f} times that at 512x512")


def memory(model: str = "perceptual") -> None:
    image = picture(4096)
    ht.anneal(CAMERA, model=model, quality="draft")
    before = peak_bytes()
    ht.anneal(image, model=model, quality="draft")
    print(f"{model} annealing, 4096x4096: {(peak_bytes() - before) / image.size:.1f} bytes a pixel, halftone included")


def restoring_memory() -> None:
    dots = ht.dither(picture(4096))
    ht.restore(dots[:64, :64])
    before = peak_bytes()
    ht.restore(dots)
    print(f"restoring, 4096x4096: {(peak_bytes() - before - 8 * dots.size) / 1e6:.0f} MB beyond input and results")


def start_up() -> None:
    script = "import numpy, napari_halftone_sm as ht; ht.anneal(numpy.full((512, 512), 0.3))"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        for state in ("cold", "warm"):
            _, seconds = timed(lambda: subprocess.run([sys.executable, "-c", script], env=environment, check=True), 1)
            print(f"first result of a new process, {state} cache: {seconds:.1f} s")


def classic() -> None:
    image, tile = picture(4096), (255 * ht.threshold_mask("bayer")).astype(np.uint8)
    bayer = timed(lambda: ht.dither(image), 7)[1] / timed(lambda: image > np.tile(tile, (512, 512)), 7)[1]
    diffusion = timed(lambda: ht.diffuse(image, serpentine=False), 5)[1] / pillow_seconds([image])
    print(
        f"4096x4096: Bayer takes {bayer:.2f} of NumPy's tile-and-compare, Floyd-Steinberg {diffusion:.2f} of Pillow's"
    )


def chunks() -> None:
    import dask.array

    image = picture(1024)
    whole, chunked = (np.asarray(ht.anneal(each).halftone) for each in (image, dask.array.from_array(image, 256)))
    print(f"256-pixel chunks lose {seen_psnr(image, whole, 2) - seen_psnr(image, chunked, 2):.2f} dB at sigma 2")


def beyond_memory() -> None:
    import zarr

    per_pixel = []
    with tempfile.TemporaryDirectory() as folder:
        for side in (1024, 4096, 32768):  # the first only warms up
            store = zarr.create_array(Path(folder, f"{side}.zarr"), shape=(side, side), chunks=(1024, 1024), dtype="u1")
            for row in range(0, side, 1024):
                store[row : row + 1024] = np.tile(CAMERA, (2, side // 512))

            def stream(store=store) -> None:
                ht.write(Path(folder, "dots.tif"), ht.anneal(store, quality="draft").halftone)

            per_pixel.append(timed(stream, 1)[1] / side**2)
    print(
        f"32768x32768 from zarr to BigTIFF at draft: {per_pixel[2] * 32768**2:.0f} s, {peak_bytes() / 1e9:.2f} GB, "
        f"{per_pixel[2] / per_pixel[1]:.2f} times the time per pixel of 4096x4096"
    )


MEASURES = {
    each.__name__: each for each in (threads, size, memory, restoring_memory, start_up, classic, chunks, beyond_memory)
}
MEASURES["inoue_memory"] = lambda: memory("inoue")

if __name__ == "__main__":
    if len(names := sys.argv[1:] or list(MEASURES)) == 1:
        MEASURES[names[0]]()
    else:
        for name in names:
            subprocess.run([sys.executable, __file__, name], check=True)
