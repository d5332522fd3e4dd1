"""``restore``."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from ..arrays.ranges import dots_range
from ..arrays.stack import Stack
from ..arrays.thresholds import plane_masks
from ..core.eye import as_eye
from ..core.masks import MASK_SIZES, as_mask, tiled
from ..core.parallel import Team, worker_count
from ..core.progress import Progress, Report, part_of, silent
from ..core.restore.detect import detect_mask
from ..core.restore.fit import check_is_halftone, check_mask_fits
from ..core.restore.method import METHODS, Method
from .declarations import Option, declared
from .options import Axis, Eye, GrayLevels, Invert, PerChannel, Seed, Workers

SAMPLE_SIDE = 512
LAZY_ESTIMATE_SIDE = 2048


@dataclass(frozen=True, eq=False)
class Restored:
    """What ``restore`` returns.

    Attributes
    ----------
    image : array
        The estimate, as tone.
    std : array or None
        Its standard deviation, as tone. None for the mean filter.
    mask : array or None
        The mask that was given or detected, as ``dither`` takes it.
    detected : str or None
        What was detected, such as "bayer 8x8, offset (3, 5)".
    coupling : float or None
        The J that "mpm" used, given or estimated.
    """

    image: Any
    std: Any
    mask: Any
    detected: str | None
    coupling: float | None

    @property
    def findings(self) -> str:
        """What was detected and which coupling was used, in words."""
        parts = [f"detected {self.detected}"] if self.detected else []
        return "; ".join(parts + ([] if self.coupling is None else [f"coupling {self.coupling:.3g}"]))


@declared
def restore(
    halftone: Any,
    mask: Annotated[
        Any, Option("Mask", "The mask that made the dots. Give it if you know it.", choices=MASK_SIZES, kind="mask")
    ] = None,
    *,
    method: Annotated[
        str, Option("Method", "Learned is the best. Choose mpm or mean-filter for the paper's.", choices=METHODS)
    ] = "learned",
    coupling: Annotated[
        float | None,
        Option("Smoothness (J)", "For mpm; by default estimated. Raise it for a smoother result.", least=0),
    ] = None,
    gray_levels: GrayLevels = 256,
    sweeps: Annotated[
        int | None, Option("Sweeps", "Gibbs sweeps for mpm. Raise it for less noise.", least=1, most=10**7)
    ] = None,
    passes: Annotated[
        int, Option("Passes", "Passes of the mean filter. Raise it for a smoother result.", least=0, most=1000)
    ] = 1,
    eye: Eye = "inoue",
    detect: Annotated[bool, Option("Find the mask", "Look for a mask in the dots. Unset it if one misleads.")] = True,
    seed: Seed = 0,
    workers: Workers = None,
    progress: Report | None = None,
    invert: Invert = False,
    channel_axis: Axis = "auto",
    per_channel: PerChannel = False,
) -> Restored:
    """Recover gray from two-level dots. Fine detail in the result is inferred, not measured.

    Parameters
    ----------
    halftone : array_like
        Dots in any storage, a JPEG's included. A dask or zarr array gives a lazy result.
    mask : str or array, optional
        The mask that made the dots, as for ``dither``. With it, dithering the result gives back the halftone.
    method : {"learned", "mpm", "mean-filter"}
        "learned" is the posterior mean under a prior learned from pictures. "mpm" is the paper's: the posterior mean
        under ``exp(-J sum (s_i - s_j)**2)``, rounded to a level (section IV); it needs a mask. "mean-filter" is the
        recognized image after passes of the 3x3 mean (section V).
    coupling : float, optional
        J, for "mpm". By default it is estimated from the dots, on the middle plane of a stack.
    gray_levels : int
        The paper's Q.
    sweeps : int, optional
        Gibbs sweeps to average, for "mpm". By default 120, and more on a small image.
    passes, eye
        For "mean-filter": the number of passes, and the eye as for ``anneal``.
    detect : bool
        Without a mask, look for one of ``threshold_mask``'s in the dots.
    seed, workers, progress
        As for ``anneal``. "learned" uses the threads of NumPy's BLAS.
    invert, channel_axis, per_channel
        As for ``to_gray``.

    Examples
    --------
    >>> result = restore(np.tile([[True, False], [False, True]], (32, 32)))
    >>> round(float(result.image.mean()), 1)
    0.5
    """
    plan = Method(
        name=method,
        coupling=coupling,
        gray_levels=gray_levels,
        sweeps=sweeps,
        passes=passes,
        eye=as_eye(eye),
        seed=seed,
    )
    workers = worker_count(workers)
    stack = Stack(halftone, "halftone", invert=invert, channel_axis=channel_axis, per_channel=per_channel)
    if not stack.is_lazy:
        stack.check_memory(8, plan.working_bytes)
    mask = as_mask(mask, gray_levels) if isinstance(mask, str) else mask
    masks = None if mask is None else plane_masks(mask, stack, gray_levels)
    if stack.values.dtype != bool:
        stack.options["in_range"] = dots_range(stack.values)
    report = progress or silent
    report(Progress(0.0, "inspecting the dots"))
    middle, detected = tuple(count // 2 for count in stack.planes), None
    window, sample = _busiest_window(stack, middle)
    check_is_halftone(sample)
    if masks is not None:
        check_mask_fits(sample >= 0.5, _thresholds(masks[middle], window, sample.shape), masks.shape[-2:])
    elif (
        detect and method != "mean-filter" and (found := detect_mask(sample >= 0.5, (window[0].start, window[1].start)))
    ):
        mask, detected = found
        masks = stack.as_planes(mask, "mask")
    if method == "mpm" and masks is None:
        raise ValueError(
            "method='mpm' needs the threshold mask, and none was given or detected. Pass mask, or use "
            "method='learned', which needs none."
        )
    with Team(workers) as team:
        if method == "mpm" and coupling is None:
            plan = _with_coupling(plan, stack, middle, masks, team, part_of(report, 0, 4))
            report = part_of(report, 1, 4, length=3)
        results = _restore_lazily(stack, masks, plan) if stack.is_lazy else _restore(stack, masks, plan, team, report)
    image, *std = map(stack.as_given, results)
    return Restored(image, std[0] if std else None, mask, detected, plan.coupling if method == "mpm" else None)


def _busiest_window(stack: Stack, index: tuple[int, ...]) -> tuple[tuple[slice, ...], np.ndarray]:
    """Return a window with dots in it, and its tone. A lazy array is read further only if its middle is blank."""
    best: tuple[float, tuple[slice, ...], np.ndarray] | None = None
    for place in ((2, 2), (1, 1), (3, 3), (1, 3), (3, 1), (0, 0), (4, 4), (0, 4), (4, 0)):
        starts = [max(0, length - SAMPLE_SIDE) * at // 4 for length, at in zip(stack.plane_shape, place, strict=True)]
        window = tuple(slice(start, start + SAMPLE_SIDE) for start in starts)
        tone = np.nan_to_num(stack.tone(index, window))
        activity = float(np.abs(np.diff(tone.ravel(), prepend=0)).mean())
        if best is None or activity > best[0]:
            best = activity, window, tone
        if activity > 0.15 or tone.shape == stack.plane_shape:
            break
    assert best is not None
    return best[1:]


def _thresholds(mask: Any, window: tuple[slice, ...], shape: tuple[int, ...]) -> np.ndarray:
    if isinstance(mask, np.ndarray):
        return tiled(mask, shape, (window[0].start, window[1].start))
    return np.asarray(mask[window])


def _with_coupling(
    plan: Method, stack: Stack, index: tuple[int, ...], masks: Any, team: Team, report: Report
) -> Method:
    from ..core.restore.mpm import estimate_coupling

    side = LAZY_ESTIMATE_SIDE if stack.is_lazy else max(stack.plane_shape)
    window = tuple(slice(max(0, (length - side) // 2), (length + side) // 2) for length in stack.plane_shape)
    dots = stack.tone(index, window) >= 0.5
    thresholds = _thresholds(masks[index], window, dots.shape)
    return replace(plan, coupling=estimate_coupling(dots, thresholds, plan.gray_levels, plan.seed, team, report))


def _restore(stack: Stack, masks: Any, plan: Method, team: Team, progress: Report) -> list[np.ndarray]:
    results = [np.empty(stack.shape, np.float32) for _ in range(plan.outputs)] if stack.planes else []
    for index, report in stack.each_plane(progress):
        planes = plan.run(stack.dots(index), None if masks is None else masks[index], team, report)
        if not stack.planes:
            return list(planes)
        for result, plane in zip(results, planes, strict=True):
            result[index] = plane
    return results


def _restore_lazily(stack: Stack, masks: Any, plan: Method) -> list[Any]:
    from ..arrays.graphs import Graph
    from ..arrays.windows import Pieces, bounded_chunks, lazy_thresholds, widened

    dots = stack.lazy_tone(partial(bounded_chunks, least=min(plan.reach, 128))) >= 0.5
    inputs = [dots] if masks is None else [dots, lazy_thresholds(masks, dots)]
    graph = Graph(dots, vars(plan), inputs)
    rows, columns = (widened(spans, plan.reach, spans[-1][1], plan.grid) for spans in Pieces.of(dots)[1:])
    pieces = graph.add("restore", rows, columns, partial(_restore_window, plan), *map(graph.source, inputs))
    return [graph.array(f"restored-{field}", np.float32, pieces, field) for field in range(plan.outputs)]


def _restore_window(plan: Method, _: Any, dots: np.ndarray, thresholds: np.ndarray | None = None) -> tuple:
    with Team(1) as team:
        return plan.run(dots, thresholds, team, silent)
