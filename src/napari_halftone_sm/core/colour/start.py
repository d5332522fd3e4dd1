"""The inks from which a search starts. It changes few of them, so the tone is mostly settled here."""

import numpy as np

from ..diffusion_kernels import as_kernel
from ..filtering import fold
from ..parallel import spans
from .diffusion import FREE, InkDiffuser
from .mixing import Mixtures
from .ordered import inks_under
from .target import Target

BAND_ROWS = 128
RUN_UP_ROWS = 16
PIXELS_BETWEEN_PAUSES = 1 << 21


def starting_inks(
    target: Target, mixtures: Mixtures, random: np.random.Generator, forced: np.ndarray | None = None
) -> np.ndarray:
    """Diffuse the mixtures in bands, around the pixels for which ``forced`` holds an ink and not ``FREE``."""
    height, width = target.shape
    halftone, weights = np.empty(target.shape, np.uint8), np.asarray(as_kernel("floyd-steinberg"))

    def diffuse_band(job: tuple[slice, int]) -> None:
        rows, seed = job
        diffuser = InkDiffuser(width, target.mixer, weights, serpentine=True)
        # A run up to the band leaves no seam. It begins with a row of random inks, so that seeds differ from the start.
        before = fold(np.arange(rows.start - RUN_UP_ROWS, rows.start + 1), height, "reflect")
        run_up, first = mixtures.rows(before), np.full((RUN_UP_ROWS, width), FREE, np.int16)
        first[:1] = inks_under(run_up.rows(slice(1)), np.random.default_rng(seed).random((1, width)))
        diffuser(run_up, np.empty(first.shape, np.uint8), first)
        own = mixtures.rows(slice(rows.start, rows.stop + 1))
        diffuser(own, halftone[rows], None if forced is None else forced[rows])

    bands = spans(height, BAND_ROWS)
    jobs = list(zip(bands, random.integers(1 << 63, size=len(bands)).tolist(), strict=True))
    for some in spans(len(jobs), max(target.team.size, PIXELS_BETWEEN_PAUSES // (BAND_ROWS * width))):
        target.team.map(diffuse_band, jobs[some])
        target.pause()
    return halftone
