"""Each site's first state: its dot, and how freely it may move."""

import numpy as np

from ..dither import dither_plane
from ..filtering import Filter
from .borders import RINGS
from .couplings import couplings_of
from .lattice import Lattice
from .problem import Problem, as_volume
from .start import FREE, NOWHERE, blue_noise, diffuse_zones
from .sweep import FULL_HEAT, FULL_STEP, PINNED

RUN_UP_ROWS = 16
# A lone dot costs more than it gains below half the eye's self-coupling, and would drift off to lighter areas.
# Up to this multiple of that tone, dots stay pinned until the last round, and come from the blue-noise mask.
SPARSE_MULTIPLE = 1.7
MOST_SPARSE_SHARE = 0.1
SPARSE_REACH = 2


def place_sites(
    lattice: Lattice,
    problem: Problem,
    has_rings: bool,
    shifts: list,
    earlier: np.ndarray | None,
    mobility: np.ndarray | None,
    rows: slice,
) -> None:
    """Fill some rows of the lattice. ``shifts`` holds two offsets of the blue-noise mask for each plane."""
    depth, height, width = problem.shape
    sparse_share = min(SPARSE_MULTIPLE * couplings_of(problem.options.eye).centre / 2, MOST_SPARSE_SHARE)
    wider = slice(max(0, rows.start - RUN_UP_ROWS), min(height, rows.stop + 1))
    run_up, count = rows.start - wider.start, rows.stop - wider.start
    lower, share, size = problem.sites(wider)
    bound = problem.bound_sites(wider, share)
    sparse = (share <= sparse_share) | (share >= 1 - sparse_share)
    has_sparse = sparse.any()
    if has_sparse:
        sparse &= ~_near(~sparse, SPARSE_REACH)  # a dark speck in a photograph is no sparse area
    zones = np.full((depth, count + 1, width + 3), NOWHERE, np.int8)
    own_zones = zones[:, : share.shape[1], 1:-2]
    own_zones[:] = FREE
    if has_rings:
        _mark_rings(own_zones, wider.start, height)
    if has_sparse:
        np.copyto(own_zones, share >= 1, where=bound)
        masked = sparse & ~(bound | _near(bound, 1)) if bound.any() else sparse  # a faint line is diffused
        for z in np.flatnonzero(masked.any(axis=(1, 2))):
            (down, across), _ = shifts[z]
            dots = dither_plane(share[z], blue_noise(down + wider.start, across), 2, 256)
            np.copyto(own_zones[z], dots, where=masked[z])
    if earlier is not None:
        kept = ~bound if mobility is None else ~bound & (as_volume(mobility)[:, wider] < 1)
        np.copyto(own_zones, as_volume(earlier)[:, wider] > lower, where=kept)
    inner = np.s_[:, run_up:count]
    lattice.state[:, rows] = 2 * _heat(problem, rows, bound[inner], sparse[inner], mobility)
    owed = np.full(2, 0.5)
    for z, (_, (down, across)) in enumerate(shifts):
        sizes = None if size is None else size[z, :count]
        shift = (down + wider.start, across)
        lattice.state[z, rows] |= diffuse_zones(share[z, :count], sizes, zones[z], shift, run_up, owed)
    if lattice.sizes is not None and size is not None:
        lattice.sizes[:, rows] = np.maximum(1, np.rint(FULL_STEP * size[inner]))


def _mark_rings(zones: np.ndarray, top: int, height: int) -> None:
    for ring in reversed(range(RINGS)):
        for y in (ring - top, height - 1 - ring - top):
            if 0 <= y < zones.shape[1]:
                zones[:, y] = FREE + 1 + ring
        zones[..., ring] = zones[..., -1 - ring] = FREE + 1 + ring


def _near(marked: np.ndarray, distance: int) -> np.ndarray:
    """Return where a pixel so far up, down, left or right is marked."""
    near = np.zeros(marked.shape, bool)
    near[:, distance:] = marked[:, :-distance]
    near[:, :-distance] |= marked[:, distance:]
    near[..., distance:] |= marked[..., :-distance]
    near[..., :-distance] |= marked[..., distance:]
    return near


def _heat(
    problem: Problem, rows: slice, bound: np.ndarray, sparse: np.ndarray, mobility: np.ndarray | None
) -> np.ndarray:
    options = problem.options
    heat = (~bound).view(np.uint8) * np.uint8(FULL_HEAT)
    if mobility is not None:
        scaled = np.ceil((FULL_HEAT - PINNED) * np.sqrt(as_volume(mobility)[:, rows])).astype(np.uint8)
        heat = np.minimum(heat, scaled + np.uint8(PINNED) * (scaled > 0))
    if not options.aims_at_image and sparse.any():
        heat = np.minimum(heat, np.uint8(PINNED) + (~sparse).view(np.uint8) * np.uint8(FULL_HEAT))
    if problem.region is not None:
        box = Filter(np.ones(options.eye.shape))
        heat *= box.inner_rows(problem.region[:, problem.around(rows, box.reach)], options.boundary) > 0.5
    return heat
