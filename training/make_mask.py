"""Rebuild the shipped blue-noise mask: ``python training/make_mask.py``."""

from pathlib import Path

import numpy as np

from napari_halftone_sm.core import masks
from napari_halftone_sm.core.blue_noise import blue_noise_ranks

if __name__ == "__main__":
    ranks = blue_noise_ranks(masks.MASK_SIZES["blue-noise"])
    np.save(Path(masks.__file__).with_name("blue_noise.npy"), ranks.astype(np.uint16))
