"""Reading files: time beside tifffile and Pillow, growth with the number of pages, and memory of lazy reads."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import tifffile
from common import bundled, print_row, timed
from PIL import Image

import napari_halftone_sm as ht


def milliseconds(work) -> str:
    return f"{1000 * timed(work)[1]:.0f}"


def lazy_mean(path: Path) -> float:
    return ht.read(path, chunk=512).data.mean().compute(scheduler="synchronous")


def whole_files(folder: Path, picture: np.ndarray) -> None:
    deep = picture * np.uint16(257)
    for bits in (12, 16):
        (folder / f"{bits}-bit.pgm").write_bytes(
            b"P5 2048 2048 %d\n" % (2**bits - 1) + (deep >> 16 - bits).astype(">u2").tobytes()
        )
    tifffile.imwrite(folder / "plain.tif", deep)
    tifffile.imwrite(folder / "deflate.tif", deep, compression="zlib")
    ht.write(folder / "g4.tif", ht.dither(picture, "clustered"), compression="g4")
    ht.write(folder / "8-bit.png", picture)
    print_row(("2048 x 2048", "`ht.read`, ms", "Pillow, ms"))
    for path in sorted(folder.iterdir()):
        # Pillow takes many seconds over a 12-bit PGM.
        peer = "" if path.name == "12-bit.pgm" else milliseconds(lambda path=path: np.array(Image.open(path)))
        print_row((path.name, milliseconds(partial(ht.read, path)), peer))


def many_pages(folder: Path, picture: np.ndarray) -> None:
    print_row(("Pages of 64 x 64", "Whole, ms", "By chunks, ms"))
    for count in (400, 800, 1600):
        with tifffile.TiffWriter(path := folder / "pages.tif") as file:
            for _ in range(count):
                file.write(picture[:64, :64], compression="zlib", metadata=None)
        print_row((count, milliseconds(partial(ht.read, path)), milliseconds(partial(lazy_mean, path))))


def lazy_memory(folder: Path, picture: np.ndarray) -> None:
    large = np.tile(picture, (8, 4))
    tifffile.imwrite(folder / "one plain strip", large, rowsperstrip=len(large))
    tifffile.imwrite(
        folder / "deflated tiles", large, tile=(512, 512), compression="zlib", compressionargs={"level": 1}
    )
    ht.write(folder / "g4.tif", large > 127, compression="g4")
    print_row((f"Mean of {large.size / 1e6:.0f} megapixels, by chunks", "Peak, MB"))
    for name in ("one plain strip", "deflated tiles", "g4.tif"):
        tracemalloc.start()
        lazy_mean(folder / name)
        print_row((name, f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f}"))
        tracemalloc.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for measure in (whole_files, many_pages, lazy_memory):
            measure(Path(scratch), np.tile(bundled("camera"), (4, 4)))
