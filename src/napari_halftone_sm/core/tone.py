"""From stored values to tone (float32, 0 black to 1 white), and from tone to levels."""

from dataclasses import dataclass

import numpy as np

REC_709 = (0.2126, 0.7152, 0.0722)
LEVEL_TOLERANCE = 1e-4  # above float32's error in tone * 255, and far below one 16-bit step


@dataclass(frozen=True)
class ToneMap:
    """The steps from a value to its tone, in napari's order: range, gamma, inversion; then sRGB decoding."""

    low: float = 0.0
    high: float = 1.0
    gamma: float = 1.0
    invert: bool = False
    linear: bool = False

    def __call__(self, values: np.ndarray) -> np.ndarray:
        span = self.high - self.low
        if values.dtype.kind in "bu" and values.dtype.itemsize <= 2 and self.low == 0:
            tone = np.divide(values, np.float32(span), dtype=np.float32)
        else:
            # Halved, so that a range as wide as float64 itself does not overflow.
            halves = np.multiply(values, 0.5, dtype=np.float64) - self.low / 2
            with np.errstate(over="ignore"):
                tone = (halves / (self.high / 2 - self.low / 2)).astype(np.float32)
        if values.dtype.kind != "u" or self.low > 0 or self.high < np.iinfo(values.dtype).max:
            np.clip(tone, 0, 1, out=tone)
        if self.gamma != 1:
            tone **= np.float32(self.gamma)
        if self.invert:
            tone = 1 - tone
        return decode_srgb(tone) if self.linear else tone


def decode_srgb(tone: np.ndarray) -> np.ndarray:
    wide = tone.astype(np.float64)
    return np.where(wide <= 0.04045, wide / 12.92, ((wide + 0.055) / 1.055) ** 2.4).astype(np.float32)


def luminance(rgb: np.ndarray) -> np.ndarray:
    """Weigh the last axis by Rec. 709. Taken relative to green, so that a gray pixel keeps its value exactly."""
    red, green, blue = (rgb[..., channel] for channel in range(3))
    return green + np.float32(REC_709[0]) * (red - green) + np.float32(REC_709[2]) * (blue - green)


def over_white(tone: np.ndarray, opacity: np.ndarray) -> np.ndarray:
    return np.where(opacity == 1, tone, 1 - opacity * (1 - tone))


def fill_holes(tone: np.ndarray) -> np.ndarray:
    """Return the tone with NaN as black."""
    return np.nan_to_num(tone) if np.isnan(tone.min()) else tone


def reduce_levels(tone: np.ndarray, gray_levels: int) -> np.ndarray:
    """Return the paper's ``g``: ``floor(round(255 tone) Q / 256)``."""
    return (np.rint(fill_holes(tone) * np.float32(255)).astype(np.uint16) * np.uint16(gray_levels)) >> 8


def reduced_tone(tone: np.ndarray, gray_levels: int) -> np.ndarray:
    """Return the tone on fewer than 256 gray levels. At 256 it is left alone, and so keeps its precision."""
    if gray_levels == 256:
        return fill_holes(tone)
    return np.divide(reduce_levels(tone, gray_levels), gray_levels - 1, dtype=np.float32)


def split_tone(tone: np.ndarray, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the output level under each tone, and the share (0 to 1) of the step to the next one.

    Every method chooses between these two levels, so many levels are the two-level problem on the share.
    """
    if levels == 2:
        return np.broadcast_to(np.uint8(0), tone.shape), tone
    scaled = tone * np.float32(levels - 1)
    nearest = np.rint(scaled)
    np.copyto(scaled, nearest, where=np.abs(scaled - nearest) < LEVEL_TOLERANCE)
    lower = np.minimum(scaled.astype(np.uint8), levels - 2)
    scaled -= lower
    return lower, scaled


def split_gray(gray: np.ndarray, gray_levels: int, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """Do what ``split_tone`` does for the paper's ``g``, with the share as a whole number up to ``Q - 1``."""
    scaled = gray * np.uint16(levels - 1)
    lower = np.minimum(scaled // np.uint16(gray_levels - 1), levels - 2)
    return lower.astype(np.uint8), scaled - lower * np.uint16(gray_levels - 1)


def join_levels(lower: np.ndarray, raised: np.ndarray, levels: int) -> np.ndarray:
    return raised if levels == 2 else lower + raised


def halftone_dtype(levels: int) -> type:
    return np.bool_ if levels == 2 else np.uint8
