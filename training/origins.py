"""Fit the Markov models with which ``core/restore/origin.py`` chooses a network."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from halftones import DRAFT_PASSES, SHARES, annealed, draw_halftone
from scenes import draw_scene

from napari_halftone_sm.core.diffusion import KERNELS, Diffuser
from napari_halftone_sm.core.restore.origin import count_patterns

SCENES = 300


def fit_origins(pictures: list, output: Path, seed: int) -> None:
    random = np.random.default_rng(seed)
    scenes = [draw_scene(pictures, random) for _ in range(SCENES)]

    def drawn(scene: np.ndarray, kind: str, turns: int = 0, step: int = 1) -> np.ndarray:
        return np.rot90(draw_halftone(scene, kind, random)[0][::step], turns)

    def diffused(scene: np.ndarray, kernel: str, serpentine: bool) -> np.ndarray:
        return Diffuser(scene.shape[1], kernel, serpentine, 2)(scene.astype(np.float32) / 255)

    def drafted(scene: np.ndarray, energy: str) -> np.ndarray:
        return annealed(scene.astype(np.float32) / 255, energy, random, DRAFT_PASSES)[0]

    def model(halftoning: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Return the log probability of each pattern's last dot, given the others."""
        counts = sum(count_patterns(halftoning(scene)) for scene in scenes).reshape(-1, 2) + 0.5
        return np.log(counts / counts.sum(axis=1, keepdims=True)).astype(np.float16).ravel()

    own = [partial(diffused, kernel="floyd-steinberg", serpentine=serpentine) for serpentine in (False, True)]
    others = [partial(drawn, kind=kind) for kind in SHARES["general"] if kind not in ("diffusion", "floyd-steinberg")]
    others += [partial(diffused, kernel=name, serpentine=way) for name in list(KERNELS)[1:] for way in (False, True)]
    # A draft keeps much of the texture of the diffusion that it starts from.
    others += [partial(drafted, energy=energy) for energy in ("perceptual", "inoue")]
    poses = [(turns, step) for turns in range(4) for step in (1, -1)][1:]
    others += [partial(drawn, kind="pillow", turns=turns, step=step) for turns, step in poses]
    models = {"floyd-steinberg": list(map(model, own)), "others": list(map(model, others))}
    np.savez_compressed(output / "origins.npz", **models)
