"""The annealer's options, checked once for all planes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks
from ..eye import as_eye

MODEL_EYES = {"perceptual": "two-gaussian", "inoue": "inoue"}
QUALITY_PASSES = {"draft": 48, "standard": 1200, "best": 20000}
BOUNDARIES = ("reflect", "wrap")


@dataclass(frozen=True, eq=False)
class Options:
    model: str
    eye: np.ndarray
    passes: int
    levels: int
    gray_levels: int
    boundary: str
    sharpen: bool
    beta: float | None
    seed: int

    @property
    def is_inoue(self) -> bool:
        return self.model == "inoue"

    @property
    def aims_at_image(self) -> bool:
        """Whether the seen halftone is compared with the image itself, and not with the seen image."""
        return self.is_inoue or self.sharpen

    @property
    def mask_dtype(self) -> type:
        return np.uint8 if self.is_inoue else np.float32


def checked_options(
    *,
    model: str,
    quality: str,
    eye: Any,
    passes: int | None,
    levels: int,
    gray_levels: int,
    boundary: str,
    sharpen: bool,
    beta: float | None,
    seed: int,
) -> Options:
    checks.one_of("model", model, MODEL_EYES)
    checks.one_of("quality", quality, QUALITY_PASSES)
    if beta is not None and model != "inoue":
        raise ValueError(f"beta samples the paper's distribution, so it needs model='inoue', not {model!r}.")
    return Options(
        model=model,
        eye=as_eye(MODEL_EYES[model] if eye is None else eye),
        passes=QUALITY_PASSES[quality] if passes is None else checks.whole_number("passes", passes, 1, 10**7),
        levels=checks.level_count("levels", levels),
        gray_levels=checks.level_count("gray_levels", gray_levels),
        boundary=checks.one_of("boundary", boundary, BOUNDARIES),
        sharpen=bool(sharpen),
        beta=None if beta is None else checks.number("beta", beta, 0),
        seed=checks.whole_number("seed", seed, 0),
    )
