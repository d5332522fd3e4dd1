"""Dask graphs of tasks that each work on a window of a plane, gathered from the pieces that overlap it.

The graphs are written out by hand because ``map_overlap`` cannot chain windows that lie across chunk edges. They hold
only plain functions and data, so they run unchanged on dask.distributed.
"""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import dask.array
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from ..core.masks import tiled
from .sources import is_lazy

LARGEST_CHUNK = 2048

Spans = Sequence[tuple[int, int]]
Window = tuple[tuple[int, int], tuple[int, int]]


class Pieces(NamedTuple):
    """Task results that lie on each plane at every pairing of a row span and a column span."""

    name: str
    rows: Spans
    columns: Spans

    @classmethod
    def of(cls, array: Any) -> "Pieces":
        return cls(array.name, *map(chunk_spans, array.chunks[-2:]))


def chunk_spans(sizes: Sequence[int]) -> Spans:
    return list(itertools.pairwise(itertools.accumulate(sizes, initial=0)))


def bounded_chunks(sizes: Sequence[int], least: int = 1) -> tuple[int, ...]:
    """Keep an axis's chunks, but join those under ``least`` and split those too large for a worker's memory."""
    joined = [0]
    for size in sizes:
        joined[-1:] = [joined[-1] + size] if joined[-1] < least else [joined[-1], size]
    if len(joined) > 1 and joined[-1] < least:
        joined[-2:] = [sum(joined[-2:])]
    counts = [-(-size // max(LARGEST_CHUNK, 2 * least)) for size in joined]
    return tuple((size + part) // count for size, count in zip(joined, counts, strict=True) for part in range(count))


def chunked_like(companion: Any, tone: Any) -> Any:
    """Return an array of the tone's shape in the tone's chunks."""
    return dask.array.asarray(companion, chunks=tone.chunks).rechunk(tone.chunks)


def lazy_thresholds(masks: Any, tone: Any) -> Any:
    """Tile masks over the tone's planes, chunk by chunk and in phase."""
    if is_lazy(masks) or masks.shape == tone.shape:
        return chunked_like(masks, tone)
    distinct = masks[tuple(slice(None) if step else slice(1) for step in masks.strides[:-2])]  # undoes broadcasting
    meta = np.empty((0,) * tone.ndim, masks.dtype)
    return dask.array.map_blocks(partial(_tile_block, distinct), chunks=tone.chunks, dtype=masks.dtype, meta=meta)


def _tile_block(masks: np.ndarray, block_info: Any = None) -> np.ndarray:
    shape, starts = block_info[None]["chunk-shape"], [start for start, _ in block_info[None]["array-location"]]
    plane = tuple(start % count for start, count in zip(starts, masks.shape[:-2], strict=False))
    return tiled(masks[plane], shape[-2:], (starts[-2], starts[-1])).reshape(shape)


class Graph:
    """Tasks over the planes of ``like``, a dask array with one plane to a chunk. ``identity`` makes its keys unique."""

    def __init__(self, like: Any, *identity: Any) -> None:
        self.like, self.token = like, tokenize(like, *identity)
        self.tasks: dict[tuple, Any] = {}
        self.inputs: list[Any] = []

    def source(self, array: Any) -> list[Pieces]:
        self.inputs.append(array)
        return [Pieces.of(array)]

    def add(
        self,
        label: str,
        rows: Spans,
        columns: Spans,
        work: Callable[..., Any],
        *layers: Sequence[Pieces],
    ) -> Pieces:
        """Add ``work(window, *arrays)`` for each window. An array is pasted from its layer's pieces, in their order."""
        name = f"{label}-{self.token}"
        for plane in np.ndindex(self.like.shape[:-2]):
            for (row, row_span), (column, column_span) in itertools.product(enumerate(rows), enumerate(columns)):
                window = (row_span, column_span)
                gathered = [self._gather(layer, plane, window) for layer in layers]
                self.tasks[name, *plane, row, column] = (partial(work, window), *gathered)
        return Pieces(name, rows, columns)

    def array(self, label: str, dtype: Any, pieces: Pieces, field: int | None = None) -> Any:
        """Return a dask array in the chunks of ``like``, from pieces that each cover one chunk or reach beyond it.

        Where the results are tuples, ``field`` picks from them.
        """
        name, chunks = f"{label}-array-{self.token}", Pieces.of(self.like)
        rows, columns = (
            [slice(start - first, stop - first) for (start, stop), (first, _) in zip(inner, outer, strict=True)]
            for inner, outer in ((chunks.rows, pieces.rows), (chunks.columns, pieces.columns))
        )
        tasks = dict(self.tasks)
        for index in np.ndindex(self.like.numblocks):
            part = (*[None] * (self.like.ndim - 2), rows[index[-2]], columns[index[-1]])
            tasks[name, *index] = (partial(_as_block, part, field), (pieces.name, *index))
        graph = HighLevelGraph.from_collections(name, tasks, dependencies=self.inputs)
        return dask.array.Array(graph, name, self.like.chunks, meta=np.empty((0,) * self.like.ndim, dtype))

    def _gather(self, layer: Sequence[Pieces], plane: tuple[int, ...], window: Window) -> tuple:
        height, width = self.like.shape[-2:]
        places, keys = [], []
        for pieces in layer:
            for (row, from_y, to_y), (column, from_x, to_x) in itertools.product(
                _overlaps(window[0], pieces.rows, height), _overlaps(window[1], pieces.columns, width)
            ):
                # Cutting is a task of its own, so that a chunk need not be kept for the sake of its edge.
                key = (f"cut-{pieces.name}", *plane, row, column, from_y.start, from_y.stop, from_x.start, from_x.stop)
                self.tasks[key] = (partial(_cut, from_y, from_x), (pieces.name, *plane, row, column))
                places.append((to_y, to_x))
                keys.append(key)
        return (partial(_paste, tuple(stop - start for start, stop in window), places), *keys)


def _overlaps(window: tuple[int, int], spans: Spans, length: int) -> list[tuple[int, slice, slice]]:
    """List (span, part of it, part of the window) on an axis that wraps for whatever reaches past its ends."""
    found = []
    for index, (start, stop) in enumerate(spans):
        for shift in (-length, 0, length):
            low, high = max(window[0], start + shift), min(window[1], stop + shift)
            if low < high:
                part = slice(low - start - shift, high - start - shift)
                found.append((index, part, slice(low - window[0], high - window[0])))
    return found


def _cut(rows: slice, columns: slice, piece: np.ndarray) -> np.ndarray:
    part = piece.reshape(piece.shape[-2:])[rows, columns]
    return part if part.size == piece.size else part.copy()


def _paste(shape: tuple[int, ...], places: list[tuple[slice, slice]], *parts: np.ndarray) -> np.ndarray:
    whole = np.empty(shape, parts[0].dtype)
    for place, part in zip(places, parts, strict=True):
        whole[place] = part
    return whole


def _as_block(part: tuple, field: int | None, result: Any) -> np.ndarray:
    return (result if field is None else result[field])[part]


def widened(spans: Spans, reach: int, length: int, grid: int = 1) -> Spans:
    """Grow each span by ``reach`` within the axis, starting on a multiple of ``grid``."""
    return [
        (max(0, start - reach) // grid * grid, min(length, -(-(stop + reach) // grid) * grid)) for start, stop in spans
    ]
