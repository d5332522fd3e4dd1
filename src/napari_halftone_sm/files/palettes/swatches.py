"""Palettes as pictures: a row of pixels, or patches of flat colour."""

from pathlib import Path

import numpy as np

from ...core.cautions import warn
from ...core.colour.palette import LEAST_INKS, MOST_INKS, Palette
from ..picture import Picture
from ..samples import rounded, white_of

LEAST_FLAT_SHARE = 1 / 3  # of the pixels, for a picture of patches
LEAST_PATCH_SHARE = 1 / 8  # of the usual patch's area
LOSSY_TOLERANCE = 8
PLACE_VALUES = np.array([1 << 16, 1 << 8, 1], np.int32)


def swatch_palette(path: Path, picture: Picture, is_lossy: bool) -> Palette:
    """Return the opaque colours in reading order, without those of lines, labels and soft edges between patches."""
    if picture.palette is not None:
        return picture.palette
    codes = _codes(path, picture)
    saved = (picture.record or {}).get("options", {}).get("palette")
    if isinstance(saved, Palette) and _shows(codes, saved):
        return saved
    is_flat = _is_flat(codes) & (codes >= 0)
    has_patches = is_flat.sum() >= LEAST_FLAT_SHARE * np.count_nonzero(codes >= 0)
    counted = is_flat if has_patches else codes >= 0
    found, first, areas = np.unique(codes[counted], return_index=True, return_counts=True)
    colours = (found[:, None] >> [16, 8, 0]) & 255
    kept = np.arange(len(found))
    if is_lossy and has_patches:
        kept = _without_noise(colours, areas)
    if not LEAST_INKS <= len(kept) <= MOST_INKS:
        advice = " To choose inks for a photograph, give their count." * (len(kept) > MOST_INKS)
        raise ValueError(f"{path} has {len(kept)} colours, and a palette has {LEAST_INKS} to {MOST_INKS}.{advice}")
    if is_lossy or len(kept) < len(np.unique(codes[codes >= 0])):
        doubt = "A JPEG does not keep colours exactly" if is_lossy else "Colours that fill no patch are left out"
        warn(f"{path.name} gives {len(kept)} inks. {doubt}.")
    rows, columns = np.divmod(np.flatnonzero(counted)[first[kept]], codes.shape[1])
    slack = 0.6 * np.sqrt(np.median(areas[kept])) if has_patches else 0
    return Palette(colours[kept[_reading_order(rows, columns, slack)]])


def _codes(path: Path, picture: Picture) -> np.ndarray:
    """Return each pixel as one number, or -1 where it is not opaque."""
    data = np.asarray(picture.shown)
    if data.ndim - (picture.channel_axis is not None) != 2 or data.dtype.kind == "i":
        raise ValueError(f"{path} holds {data.dtype} values of shape {data.shape}, not one picture of swatches.")
    data = np.atleast_3d(data)
    if data.dtype != np.uint8:
        data = rounded(np.clip(np.nan_to_num(data / white_of(data.dtype)), 0, 1) * 255, np.dtype(np.uint8))
    codes = np.broadcast_to(data[..., :3], (*data.shape[:2], 3)) @ PLACE_VALUES
    return np.where(data[..., 3] == 255, codes, -1) if data.shape[-1] == 4 else codes


def _reading_order(rows: np.ndarray, columns: np.ndarray, slack: float) -> np.ndarray:
    """Order patches by where they begin. A label may push a patch's beginning down, by up to ``slack`` rows."""
    lines, top = rows.copy(), -np.inf
    for patch in np.argsort(rows):
        lines[patch] = top = rows[patch] if rows[patch] > top + slack else top
    return np.lexsort((rows, columns, lines))


def _shows(codes: np.ndarray, palette: Palette) -> bool:
    """Say whether swatches that were saved with this palette have not been painted over since."""
    side, spare = divmod(codes.shape[1], len(palette))
    return not spare and bool((codes == np.repeat(palette.colours @ PLACE_VALUES, side)).all())


def _is_flat(codes: np.ndarray) -> np.ndarray:
    """Say where a pixel is the middle of a 3 x 3 patch. The border is in none, so a row of pixels has no patches."""
    is_flat = np.zeros(codes.shape, bool)
    if min(codes.shape) >= 3:
        across = (codes[:, 1:-1] == codes[:, :-2]) & (codes[:, 1:-1] == codes[:, 2:])
        down = (codes[1:-1] == codes[:-2]) & (codes[1:-1] == codes[2:])
        is_flat[1:-1, 1:-1] = across[:-2] & across[1:-1] & across[2:] & down[:, 1:-1]
    return is_flat


def _without_noise(colours: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Return the indices of the colours that are not close to a commoner one, and that fill a fair patch."""
    kept: list[int] = []
    for index in np.argsort(-areas):
        is_new = not kept or np.abs(colours[kept] - colours[index]).max(axis=1).min() > LOSSY_TOLERANCE
        if is_new and (not kept or areas[index] >= LEAST_PATCH_SHARE * np.median(areas[kept])):
            kept.append(index)
    return np.array(kept)
