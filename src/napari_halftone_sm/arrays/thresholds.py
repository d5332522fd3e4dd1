"""A threshold mask laid over the planes of a stack."""

from typing import Any

import numpy as np

from ..core.masks import as_mask
from .sources import as_array, is_lazy
from .stack import Stack


def plane_masks(
    mask: Any, stack: Stack, gray_levels: int, size: float | None = None, angle: float | None = None
) -> Any:
    """Check a mask, and return it with the stack's leading axes. A lazy mask as large as a lazy image stays lazy."""
    if stack.is_lazy and hasattr(mask, "chunks") and is_lazy(lazy := as_array(mask, "mask")):
        masks = stack.as_planes(lazy, "mask")
        if masks.shape == stack.shape:
            dtype = as_mask(np.zeros((1, 1), masks.dtype), gray_levels, size, angle).dtype
            return masks.map_blocks(as_mask, gray_levels, dtype=dtype, meta=np.empty((0,) * masks.ndim, dtype))
    return stack.as_planes(as_mask(mask, gray_levels, size, angle), "mask")
