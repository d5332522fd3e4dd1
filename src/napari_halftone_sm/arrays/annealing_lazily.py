"""Annealing a dask array.

Chunks are annealed on their own. Then windows across the seams are annealed again, and last those at the crossings.
A finished chunk thus depends only on those within one row and two columns of it.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import dask.array
import numpy as np

from ..core.anneal.mending import Frame, anneal_frame, mending_reach, mobility_at
from ..core.anneal.options import Options
from ..core.anneal.plane import anneal_plane
from ..core.anneal.problem import Problem
from ..core.anneal.thresholds import draw_mask
from ..core.parallel import Team
from ..core.tone import halftone_dtype
from .memory import ANNEALING_BYTES, check_fits
from .stack import Stack
from .windows import Graph, Pieces, Window, bounded_chunks, chunked_like, widened


def anneal_lazily(stack: Stack, options: Options, regions: Any, steady: bool) -> tuple[Any, Any, Any, Any]:
    """Return the halftone, mask, recognized image and final energy, as dask arrays."""
    if steady or options.beta is not None:
        advice = "steady and beta work on whole planes: crop the image, or leave them out."
        check_fits(ANNEALING_BYTES * stack.plane_shape[0] * stack.plane_shape[1], stack.plane_shape, advice)
        tone = stack.lazy_tone(lambda sizes: (sum(sizes),))
    else:
        tone = stack.lazy_tone(partial(bounded_chunks, least=2 * mending_reach(options)))
    regions = None if regions is None else chunked_like(regions, tone)
    graph = Graph(tone, vars(options), regions, steady)
    inputs = [graph.source(array) for array in (tone, regions) if array is not None]
    dots = _chain_frames(graph, options, inputs) if steady else _anneal_and_mend(graph, options, inputs)
    halftone = graph.array("halftone", halftone_dtype(options.levels), dots)
    _, rows, columns = dots
    masks = graph.add("mask", rows, columns, partial(_draw_mask, options), inputs[0], [dots])
    mask = graph.array("mask", options.mask_dtype, masks)
    recognized, squares = _look(graph, options, inputs[0], dots)
    energy = squares.mean() if regions is None else (squares * regions).sum() / dask.array.maximum(regions.sum(), 1)
    return halftone, mask, recognized, energy[None]


def _anneal_and_mend(graph: Graph, options: Options, inputs: list[list[Pieces]]) -> Pieces:
    _, rows, columns = Pieces.of(graph.like)
    reach, wraps = mending_reach(options), options.boundary == "wrap"
    if wraps and len(rows) * len(columns) > 1 and min(graph.like.shape[-2:]) >= 2 * reach:
        # A window that wrapped would pass dots between its own ends. The picture's border becomes a seam instead.
        options = replace(options, boundary="reflect")
    row_seams, column_seams = (
        [(start - reach, start + reach) for start, _ in spans]
        if wraps and (len(spans) > 1 or options.boundary == "reflect")
        else [(start - reach, start + reach) for start, _ in spans[1:]]
        for spans in (rows, columns)
    )
    layer = [graph.add("anneal", rows, columns, partial(_anneal_chunk, options), *inputs)]
    for label, axes, (down, across) in (
        ("mend-columns", (1,), (rows, column_seams)),
        ("mend-rows", (0,), (row_seams, columns)),
        ("mend-crossings", (0, 1), (row_seams, column_seams)),
    ):
        layer = [*layer, graph.add(label, down, across, partial(_mend, options, axes), layer, *inputs)]
    return graph.add("mended", rows, columns, _unchanged, layer)


def _chain_frames(graph: Graph, options: Options, inputs: list[list[Pieces]]) -> Pieces:
    _, rows, columns = Pieces.of(graph.like)
    frames, dots = f"frame-{graph.token}", f"frame-dots-{graph.token}"
    for time, *others in np.ndindex(graph.like.numblocks):
        last = (frames, time - 1, *others) if time else None
        planes = [(layer[0].name, time, *others) for layer in inputs]
        graph.tasks[frames, time, *others] = (partial(_anneal_frame, options), last, *planes)
        graph.tasks[dots, time, *others] = (_dots_of, (frames, time, *others))
    return Pieces(dots, rows, columns)


def _look(graph: Graph, options: Options, tone: list[Pieces], dots: Pieces) -> tuple[Any, Any]:
    """Return the recognized image and the energy at each pixel."""
    reach = max(options.eye.shape) // 2
    rows, columns = (
        [(start - reach, stop + reach) for start, stop in spans]
        if options.boundary == "wrap" and len(spans) > 1
        else widened(spans, reach, spans[-1][1])
        for spans in (dots.rows, dots.columns)
    )
    seen = graph.add("look", rows, columns, partial(_look_at_window, options), tone, [dots])
    return graph.array("recognized", np.float32, seen, 0), graph.array("energy", np.float64, seen, 1)


def _stream(window: Window, step: int = 0) -> tuple[int, ...]:
    """Give each window its own random numbers. The first chunk's are those of a plain array."""
    return (step, window[0][0] % 2**32, window[1][0] % 2**32)


def _anneal_chunk(options: Options, window: Window, tone: np.ndarray, region: np.ndarray | None = None) -> np.ndarray:
    with Team(1) as team:
        return anneal_plane(tone, options, team, region=region, stream=_stream(window)).halftone


def _mend(
    options: Options,
    axes: tuple[int, ...],
    window: Window,
    dots: np.ndarray,
    tone: np.ndarray,
    region: np.ndarray | None = None,
) -> np.ndarray:
    from_middle = np.abs(np.indices(tone.shape) + 0.5 - np.reshape(tone.shape, (2, 1, 1)) / 2)
    # Just short of 1: the seam's dots are heated, which mends it better than diffusing them anew.
    mobility = np.float32(0.999) * mobility_at(from_middle[list(axes)].max(axis=0), options)
    with Team(1) as team:
        stream = _stream(window, 1)
        return anneal_plane(tone, options, team, region=region, earlier=dots, mobility=mobility, stream=stream).halftone


def _anneal_frame(options: Options, last: Frame | None, *planes: np.ndarray) -> Frame:
    tone, *region = (plane.reshape(plane.shape[-2:]) for plane in planes)
    with Team(1) as team:
        return anneal_frame(tone, last, options, team, region=region[0] if region else None)


def _draw_mask(options: Options, window: Window, tone: np.ndarray, dots: np.ndarray) -> np.ndarray:
    with Team(1) as team:
        return draw_mask(tone, dots, options, np.random.default_rng([options.seed, *_stream(window)]), team)


def _look_at_window(options: Options, _: Window, tone: np.ndarray, dots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    with Team(1) as team:
        problem = Problem(tone, options, None, team)
        recognized = problem.recognized(dots > problem.lower)
    return recognized, ((recognized - problem.target).astype(np.float64) * (options.gray_levels - 1)) ** 2


def _dots_of(frame: Frame) -> np.ndarray:
    return frame.annealed.halftone


def _unchanged(_: Window, dots: np.ndarray) -> np.ndarray:
    return dots
