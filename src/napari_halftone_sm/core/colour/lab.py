"""From linear light to CIELAB, in steps that the engines can take apart: ``Lab = OPPONENTS @ f(TO_XYZ @ light)``."""

from functools import cache

import numpy as np

from ..tone import decode_srgb

_XYZ = np.array([[0.412453, 0.357580, 0.180423], [0.212671, 0.715160, 0.072169], [0.019334, 0.119193, 0.950227]])
TO_XYZ = _XYZ / _XYZ.sum(axis=1, keepdims=True)  # relative to sRGB's white, so that a gray has no chroma at all
OPPONENTS = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])
TOE = (6 / 29) ** 3  # below this, f is a straight line
TOE_SLOPE = (29 / 6) ** 2 / 3


def apply(matrix: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """Multiply along the last axis. BLAS would round differently from one processor to the next."""
    matrix = matrix.astype(colours.dtype)
    return colours[..., :1] * matrix[:, 0] + colours[..., 1:2] * matrix[:, 1] + colours[..., 2:3] * matrix[:, 2]


def brightness(light: np.ndarray) -> np.ndarray:
    """Return the luminance, Y."""
    return apply(TO_XYZ[1:2], light)[..., 0]


def response(xyz: np.ndarray) -> np.ndarray:
    """Return CIELAB's ``f``."""
    return np.where(xyz > TOE, np.cbrt(xyz), TOE_SLOPE * xyz + 4 / 29)


def inverse_response(f: np.ndarray) -> np.ndarray:
    return np.where(f > 6 / 29, f * f * f, (f - 4 / 29) / TOE_SLOPE)


def to_lab(light: np.ndarray) -> np.ndarray:
    return apply(OPPONENTS, response(apply(TO_XYZ, light)) - 4 / 29)


def chroma(lab: np.ndarray) -> np.ndarray:
    return np.hypot(lab[..., 1], lab[..., 2])


def encode_srgb(light: np.ndarray) -> np.ndarray:
    light = np.clip(light, 0, 1)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def to_codes(light: np.ndarray) -> np.ndarray:
    return np.rint(255 * encode_srgb(light)).astype(np.uint8)


@cache
def code_light() -> np.ndarray:
    """Return the light of each of the 256 sRGB codes."""
    return decode_srgb(np.arange(256, dtype=np.float32) / np.float32(255))


def as_light(picture: np.ndarray) -> np.ndarray:
    """Decode uint8 sRGB. Floats are light already."""
    return code_light().take(picture) if picture.dtype == np.uint8 else picture
