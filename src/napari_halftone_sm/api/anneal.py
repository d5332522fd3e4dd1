"""``anneal``."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Unpack

import numpy as np

from ..arrays.memory import ANNEALING_BYTES
from ..arrays.sources import as_array
from ..arrays.stack import Stack, ToneOptions
from ..core.anneal.options import BOUNDARIES, MODEL_EYES, QUALITY_PASSES, Options, checked_options
from ..core.anneal.plane import AnnealedPlane, anneal_plane
from ..core.parallel import Team, worker_count
from ..core.progress import Report
from ..core.tone import halftone_dtype
from .declarations import Option, declared
from .options import EXPERT, Eye, GrayLevels, Levels, Seed, Workers

RESULT_BYTES = 9
LEAST_THREADED_VISITS = 1 << 23  # below this many pixels times passes, waking threads costs more than they save


@dataclass(frozen=True, eq=False)
class Annealed:
    """What ``anneal`` returns. For a lazy input, each attribute is a dask array.

    Attributes
    ----------
    halftone : array
        bool, with True for white; with more than two levels, uint8 level indices.
    mask : array
        Thresholds that give this halftone: ``dither(image, mask)`` with the same levels. They are uint8 levels for the
        Inoue model and float32 tones for the perceptual one.
    recognized : array
        The halftone through the eye, as tone.
    energy : array
        The energy per pixel in squared gray levels, from the start to the end of the run, as a mean over the planes.
        A lazy result has the last value alone.
    rms_error : float
        The root of the last energy, in tone: the RMS error within the region.
    """

    halftone: Any
    mask: Any
    recognized: Any
    energy: Any
    rms_error: Any

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.halftone, dtype, copy=copy or None)


@declared
def anneal(
    image: Any,
    *,
    model: Annotated[
        str,
        Option(
            "Model",
            "The perceptual target is the image as seen. Choose inoue for the paper's: the image itself, on Q grays.",
            choices=MODEL_EYES,
            group=EXPERT,
        ),
    ] = "perceptual",
    quality: Annotated[
        str, Option("Quality", "How long to cool. Choose draft while you try settings.", choices=QUALITY_PASSES)
    ] = "standard",
    eye: Eye = None,
    levels: Levels = 2,
    gray_levels: GrayLevels = 256,
    boundary: Annotated[
        str, Option("Edges", "Choose wrap for a pattern that tiles.", choices=BOUNDARIES, group=EXPERT)
    ] = "reflect",
    region: Annotated[
        Any, Option("Region", "Where the error counts. Set it if only a part must be right.", kind="region")
    ] = None,
    sharpen: Annotated[
        bool, Option("Undo the blur", "Set it where the light itself must match the image, as through a projector.")
    ] = False,
    steady: Annotated[
        bool, Option("Steady film", "Set it for a film: along the first axis, dots stay where the scene stands still.")
    ] = False,
    beta: Annotated[
        float | None,
        Option(
            "Sample at beta",
            "Set it to draw from the paper's distribution exp(-beta H) in place of cooling. For the Inoue model.",
            least=0,
            group=EXPERT,
        ),
    ] = None,
    passes: Annotated[
        int | None,
        Option("Passes", "Set it for a length of run between the qualities.", least=1, most=10**7, group=EXPERT),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    progress: Report | None = None,
    **tone: Unpack[ToneOptions],
) -> Annealed:
    """Halftone an image by simulated annealing.

    The energy is ``|W * h - target|**2`` for the eye ``W`` and the halftone ``h`` (Inoue, Saika and Okada,
    "Statistical mechanics of digital halftoning", arXiv:1011.1876, section II B).

    Parameters
    ----------
    image : array_like
        A picture or a stack. A dask or zarr array gives a lazy result.
    eye : str, dict or array, optional
        A name from ``eye_kernel``, a name with parameters such as ``{"name": "gaussian", "sigma": 2}``, or any
        point-spread function, which is scaled to unit sum. By default the model's own.
    region : array, optional
        Nonzero where the error counts: one picture, or one for each plane.
    progress : callable, optional
        Called often with a ``Progress``, except for a lazy input. Raise from it to stop the run.
    **tone
        ``in_range``, ``gamma``, ``invert``, ``linear``, ``channel_axis`` and ``per_channel``, as for ``to_gray``.

    Examples
    --------
    >>> result = anneal(np.full((64, 64), 0.25), quality="draft")
    >>> round(float(result.halftone.mean()), 2)
    0.25
    """
    options = checked_options(
        model=model,
        quality=quality,
        eye=eye,
        passes=passes,
        levels=levels,
        gray_levels=gray_levels,
        boundary=boundary,
        sharpen=sharpen,
        beta=beta,
        seed=seed,
    )
    workers = worker_count(workers)
    if steady and beta is not None:
        raise ValueError("steady keeps dots from frame to frame, and beta draws them afresh: choose one.")
    stack = Stack(image, **tone)
    steady = steady and len(stack.planes) > stack.per_channel
    regions = None if region is None else _regions(region, stack)
    if stack.is_lazy:
        from ..arrays.annealing_lazily import anneal_lazily

        *pictures, energy = anneal_lazily(stack, options, regions, steady)
    else:
        stack.check_memory(RESULT_BYTES if stack.planes else 0, ANNEALING_BYTES)
        is_brief = math.prod(stack.plane_shape) * options.passes < LEAST_THREADED_VISITS
        with Team(1 if is_brief else workers) as team:
            *pictures, energy = _anneal_planes(stack, options, regions, steady, team, progress)
    halftone, mask, recognized = map(stack.as_given, pictures)
    return Annealed(halftone, mask, recognized, energy, energy[-1] ** 0.5 / (gray_levels - 1))


def _anneal_planes(
    stack: Stack, options: Options, regions: Any, steady: bool, team: Team, progress: Report | None
) -> AnnealedPlane:
    results = []
    if stack.planes:
        results = [np.empty(stack.shape, t) for t in (halftone_dtype(options.levels), options.mask_dtype, np.float32)]
    last_frames: dict[tuple[int, ...], Any] = {}
    energies, weights = [], []
    for index, report in stack.each_plane(progress):
        tone, region = stack.tone(index), None if regions is None else np.asarray(regions[index])
        if steady:
            from ..core.anneal.mending import anneal_frame  # brings SciPy, which a plain run can do without

            frame = anneal_frame(tone, last_frames.get(index[1:]), options, team, report, region)
            last_frames[index[1:]], annealed = frame, frame.annealed
        else:
            annealed = anneal_plane(tone, options, team, report, region=region)
        if not stack.planes:
            return annealed
        for result, plane in zip(results, annealed, strict=False):
            result[index] = plane
        energies.append(annealed.energy)
        weights.append(math.prod(stack.plane_shape) if region is None else int(np.count_nonzero(region)))
    return AnnealedPlane(results[0], results[1], results[2], np.average(energies, axis=0, weights=weights))


def _regions(region: Any, stack: Stack) -> Any:
    region = as_array(region, "region")
    if stack.has_spare_axis and region.ndim > 2 and region.shape[-1] == 1:
        region = region[..., 0]
    if region.shape[-2:] != stack.plane_shape:
        raise ValueError(f"region must have the picture's shape {stack.plane_shape}, not {region.shape}.")
    inside = region if region.dtype == bool else region != 0
    if isinstance(inside, np.ndarray) and not inside.any():
        raise ValueError("region is empty: mark the pixels where the error counts, or leave it out.")
    return stack.as_planes(inside, "region")
