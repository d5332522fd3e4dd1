"""Quality and time of the classic kinds of error diffusion, for gray."""

import numpy as np
from common import chosen_pictures, pillow_seconds, print_row, seen_psnr, timed

import napari_halftone_sm as ht

KERNELS = ("floyd-steinberg", "jarvis", "ostromoukhov", "knuth", "riemersma")

if __name__ == "__main__":
    pictures = chosen_pictures(__doc__)
    baseline = pillow_seconds(pictures)
    print_row(["`kernel`", "dB at sigma 1.2", "dB at sigma 2", "Time over Pillow's"])
    print_row(["---"] * 4)
    for kernel in KERNELS:
        halftones, seconds = timed(lambda kernel=kernel: [ht.diffuse(picture, kernel) for picture in pictures], 5)
        pairs = list(zip(pictures, halftones, strict=True))
        scores = [np.mean([seen_psnr(*pair, sigma) for pair in pairs]) for sigma in (1.2, 2)]
        print_row([kernel, *(f"{score:.1f}" for score in scores), f"{seconds / baseline:.1f}"])
