"""Eyes: the blurs through which dots are seen, as arrays of unit sum."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import checks

LARGEST_SIDE = 257
LARGEST_VOLUME = 65**3
MOST_BACKGROUND = 0.03  # of an eye's weight
MOST_OFFSET = 0.75  # pixels
DPI = 300.0
DISTANCE_MM = 300.0
INOUE_WEIGHTS = np.array(
    [[5, 5, 15, 5, 5], [5, 10, 15, 10, 5], [15, 15, 35, 15, 15], [5, 10, 15, 10, 5], [5, 5, 15, 5, 5]]
)


def analoui_allebach(cycles_per_degree: np.ndarray) -> np.ndarray:
    alpha, beta = 0.012, 0.046
    peak = (alpha / beta) ** (alpha / (beta - alpha)) - (alpha / beta) ** (beta / (beta - alpha))
    return (np.exp(-2 * np.pi * alpha * cycles_per_degree) - np.exp(-2 * np.pi * beta * cycles_per_degree)) / peak


def mannos_sakrison(cycles_per_degree: np.ndarray) -> np.ndarray:
    scaled = 0.114 * cycles_per_degree
    return 2.6 * (0.0192 + scaled) * np.exp(-(scaled**1.1))


SENSITIVITY_CURVES = {"analoui-allebach": analoui_allebach, "mannos-sakrison": mannos_sakrison}


def contrast_sensitivity(
    name: str, frequency: Any, *, dpi: float = DPI, distance_mm: float = DISTANCE_MM
) -> np.ndarray:
    """Return one of the paper's two contrast sensitivity curves at frequencies in cycles per pixel.

    Parameters
    ----------
    name : {"analoui-allebach", "mannos-sakrison"}
        Equations 1 and 2 of Inoue, Saika and Okada.
    frequency : array_like
        Cycles per pixel.
    dpi, distance_mm : float
        The resolution and the viewing distance, which turn cycles per pixel into cycles per degree.

    Examples
    --------
    >>> round(float(contrast_sensitivity("analoui-allebach", 0.102)), 3)
    1.0
    """
    curve = SENSITIVITY_CURVES[checks.one_of("name", name, SENSITIVITY_CURVES)]
    return curve(np.abs(np.asarray(frequency, float)) * _pixels_per_degree(dpi, distance_mm))


def eye_kernel(name: str, **parameters: Any) -> np.ndarray:
    """Return a named eye as an array of unit sum, for ``anneal(eye=...)``.

    Parameters
    ----------
    name : str
        One of the following, with its parameters. Lengths are in pixels.

        - ``"two-gaussian"``: the perceptual model's default.
        - ``"inoue"``: the paper's 5x5 weights.
        - ``"box"``: ``size=3``.
        - ``"gaussian"``: ``sigma=1.5``, ``sigma_y`` (as ``sigma``, which then is along x) and ``rho=0``. Also defocus.
          ``sigma`` may hold one width for each axis: (y, x), or (z, y, x) for a volume.
        - ``"airy"``: ``radius=4``, that of the first dark ring. The intensity behind a pinhole, to its third dark ring.
        - ``"analoui-allebach"`` and ``"mannos-sakrison"``: ``dpi=300`` and ``distance_mm=300``.

    Examples
    --------
    >>> eye_kernel("gaussian", sigma=2, sigma_y=1).shape
    (9, 17)
    """
    make = EYES[checks.one_of("eye", name, EYES)]
    known = eye_parameters(name)
    if unknown := [key for key in parameters if key not in known]:
        raise TypeError(f"The {name} eye takes {', '.join(known) or 'no parameters'}, not {unknown[0]}.")
    weights = make(**parameters)
    return weights / weights.sum()


def eye_parameters(name: str) -> dict[str, Any]:
    """Return a named eye's parameters with their defaults."""
    return {key: parameter.default for key, parameter in inspect.signature(EYES[name]).parameters.items()}


def as_eye(eye: Any, *, volume: bool = False) -> np.ndarray:
    """Return odd-sized weights of unit sum, centred as SciPy's convolution has it. ``volume`` allows three axes."""
    weights = _as_weights(eye, volume)
    if max(weights.shape) > LARGEST_SIDE or weights.size > LARGEST_VOLUME:
        raise ValueError(
            f"eye must be at most {LARGEST_SIDE} pixels a side and {LARGEST_VOLUME} in all, not of shape "
            f"{weights.shape}: crop it."
        )
    if weights.sum() <= 1e-9 * np.abs(weights).sum():
        raise ValueError(f"eye must have a positive sum, not {weights.sum():g}.")
    return np.pad(weights / weights.sum(), [(0, 1 - side % 2) for side in weights.shape])


def is_mirror_symmetric(eye: np.ndarray) -> bool:
    return all(np.abs(eye - np.flip(eye, axis)).max() <= 1e-9 * eye.max() for axis in range(eye.ndim))


def eye_faults(eye: Any) -> list[str]:
    """Say how a measured point-spread function would spoil a pattern, in phrases that follow "The eye".

    Named eyes have no faults. ``corrected_eye`` mends those that are found.
    """
    if eye is None or isinstance(eye, str | Mapping):
        return []
    weights = _as_weights(eye, volume=True)
    background, faults = _background(weights), []
    held = abs(background) * weights.size
    if (share := held / (held + abs((weights - background).sum()) or 1)) > MOST_BACKGROUND:
        faults.append(f"lies on a background of {background:.3g}, which is {share:.0%} of its weight")
    if (weights > background).any():
        centre = _centre(weights - background)
        # Either of the two middle pixels of an even side passes for its centre.
        offsets = centre - np.clip(centre, (np.array(weights.shape) - 1) // 2, np.array(weights.shape) // 2)
        if np.abs(offsets).max() > MOST_OFFSET:
            along = (f"{size:+.1f} in {axis}" for axis, size in zip("zyx"[-weights.ndim :], offsets, strict=True))
            faults.append(f"is off its centre by {', '.join(along)} pixels")
    return faults


def corrected_eye(eye: Any) -> np.ndarray:
    """Return a measured point-spread function without its background, centred, cropped and of unit sum.

    It is moved by whole pixels, so its values are not blurred. What does not stand out from the noise becomes zero.
    """
    from scipy import ndimage

    weights = _as_weights(eye, volume=True)
    background = _background(weights)
    weights = weights - background
    if weights.max() <= 0:
        raise ValueError("eye has no peak above its background, so it cannot be corrected.")
    if background:
        smooth = ndimage.median_filter(weights, 3)
        noise = float(np.std(_rim(smooth, 1)))
        lit = ndimage.binary_dilation(smooth > 5 * noise + 1e-6 * weights.max(), iterations=2)
        weights = weights * (lit if lit.any() else weights == weights.max())
    centre, places = np.rint(_centre(weights)).astype(int), np.argwhere(weights)
    reach = np.minimum(np.abs(places - centre).max(axis=0), LARGEST_SIDE // 2)
    padded = np.pad(weights, [(side, side) for side in reach])
    cropped = padded[tuple(slice(at, at + 2 * side + 1) for at, side in zip(centre, reach, strict=True))]
    return as_eye(cropped, volume=True)


def _as_weights(eye: Any, volume: bool) -> np.ndarray:
    if isinstance(eye, Mapping):
        eye = eye_kernel(eye.get("name", ""), **{key: value for key, value in eye.items() if key != "name"})
    weights = eye_kernel(eye) if isinstance(eye, str) else np.asarray(eye)
    if weights.dtype.kind not in "biuf":
        raise TypeError(f"eye must be a name or an array of real numbers, not {weights.dtype} values.")
    if not 2 <= weights.ndim <= 2 + volume or not weights.size:
        raise ValueError(f"eye must be 2-D{' or 3-D' * volume} and not empty, not of shape {weights.shape}.")
    if not np.isfinite(weights).all():
        raise ValueError("eye must be finite, but it holds NaN or infinity.")
    return weights.astype(np.float64)


def _rim(weights: np.ndarray, depth: int) -> np.ndarray:
    """Return the pixels that lie ``depth`` inside the edge of each plane."""
    inner = weights[..., depth : weights.shape[-2] - depth, depth : weights.shape[-1] - depth]
    return np.concatenate([inner[..., [0, -1], :], inner[..., 1:-1, [0, -1]]], axis=None)


def _background(weights: np.ndarray) -> float:
    """Return the level on which a peak stands. A box, or a bell that is cut off while it still falls, has none."""
    if min(weights.shape[-2:]) < 7:
        return 0.0
    rims = [_rim(weights, depth) for depth in (0, 1)]
    rims = [np.clip(rim, *np.percentile(rim, [10, 90])) for rim in rims]  # against hot pixels, and a peak near the edge
    outer, inner = (float(rim.mean()) for rim in rims)
    doubt = 3 * rims[0].std() / math.sqrt(rims[0].size)
    rise = weights.max() - outer
    is_level = abs(inner - outer) < min(0.1 * abs(outer), 0.05 * rise) + doubt
    return outer if is_level and rise > 1e-3 * abs(outer) + 5 * rims[0].std() else 0.0


def _centre(weights: np.ndarray) -> np.ndarray:
    """Return the centroid of the bright part, on which noise and faint tails have no pull."""
    ordered = np.sort(weights, axis=None)
    peak = ordered[-4] if weights.size > 49 and ordered[-4] > 0 else ordered[-1]  # a few may be hot pixels
    bright = np.clip(weights - 0.2 * peak, 0, 0.8 * peak)
    return np.average(np.argwhere(bright), axis=0, weights=bright[bright != 0])


def _offsets(reach_y: float, reach_x: float) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = math.ceil(reach_y), math.ceil(reach_x)
    if (side := 2 * max(rows, columns) + 1) > LARGEST_SIDE:
        raise ValueError(
            f"This eye would be {side} pixels wide and the limit is {LARGEST_SIDE}: choose a narrower one."
        )
    return np.arange(-rows, rows + 1)[:, None], np.arange(-columns, columns + 1)[None, :]


def _two_gaussian() -> np.ndarray:
    y, x = _offsets(5, 5)
    narrow, wide = (np.exp(-(x**2 + y**2) / (2 * sigma**2)) for sigma in (1.0, 2.0))
    return 0.45 * narrow / narrow.sum() + 0.55 * wide / wide.sum()


def _box(size: int = 3) -> np.ndarray:
    return np.ones((checks.whole_number("size", size, 1, LARGEST_SIDE),) * 2)


def _gaussian(sigma: Any = 1.5, sigma_y: float | None = None, rho: float = 0.0) -> np.ndarray:
    if np.ndim(sigma):
        if np.shape(sigma) not in ((2,), (3,)) or sigma_y is not None:
            raise ValueError(f"sigma must be one width, or without sigma_y one for (y, x) or (z, y, x), not {sigma}.")
        plane = _gaussian(sigma[-1], sigma[-2], rho)
        if len(sigma) == 2:
            return plane
        sigma_z = checks.positive("sigma", sigma[0])
        z, _ = _offsets(4 * sigma_z, 0)
        return np.exp(-((z / sigma_z) ** 2) / 2)[..., None] * plane
    sigma = checks.positive("sigma", sigma)
    sigma_y = sigma if sigma_y is None else checks.positive("sigma_y", sigma_y)
    rho = checks.number("rho", rho, -1, 1, strict=True)
    y, x = _offsets(4 * sigma_y, 4 * sigma)
    y, x = y / sigma_y, x / sigma
    return np.exp(-(x**2 - 2 * rho * x * y + y**2) / (2 * (1 - rho**2)))


def _airy(radius: float = 4.0) -> np.ndarray:
    from scipy.special import j1, jn_zeros

    first, _, third = jn_zeros(1, 3)
    reach = checks.positive("radius", radius) * third / first
    phase = np.maximum(np.hypot(*_offsets(reach, reach)) * first / radius, 1e-9)
    return np.where(phase <= third, (2 * j1(phase) / phase) ** 2, 0)


def _from_curve(curve: Callable[[np.ndarray], np.ndarray]) -> Callable[..., np.ndarray]:
    def make(dpi: float = DPI, distance_mm: float = DISTANCE_MM) -> np.ndarray:
        scale = _pixels_per_degree(dpi, distance_mm)
        grid = np.linspace(0, 20, 2001)
        peak = grid[curve(grid).argmax()]
        reach = max(2, 1.2 * scale / peak)
        y, x = _offsets(reach, reach)
        cycles = np.fft.fftfreq(8 * y.size) * scale
        # Held flat below the peak: an eye that is blind to zero frequency would let the tone drift.
        response = curve(np.maximum(np.hypot(cycles[:, None], cycles), peak))
        taper = np.cos(np.pi / 2 * np.clip(2 * np.hypot(y, x) / (reach + 1) - 1, 0, 1)) ** 2
        return np.fft.ifft2(response).real[y, x] * taper

    return make


def _pixels_per_degree(dpi: float, distance_mm: float) -> float:
    return checks.positive("dpi", dpi) * checks.positive("distance_mm", distance_mm) / 25.4 * math.pi / 180


EYES: dict[str, Callable[..., np.ndarray]] = {
    "two-gaussian": _two_gaussian,
    "inoue": lambda: INOUE_WEIGHTS,
    "box": _box,
    "gaussian": _gaussian,
    "airy": _airy,
    **{name: _from_curve(curve) for name, curve in SENSITIVITY_CURVES.items()},
}
