"""Eyes: the blurs through which dots are seen, as arrays of unit sum."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import checks

LARGEST_SIDE = 257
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


def eye_kernel(name: str, **parameters: float) -> np.ndarray:
    """Return a named eye as an array of unit sum, for ``anneal(eye=...)``.

    Parameters
    ----------
    name : str
        One of the following, with its parameters. Lengths are in pixels.

        - ``"two-gaussian"``: the perceptual model's default.
        - ``"inoue"``: the paper's 5x5 weights.
        - ``"box"``: ``size=3``.
        - ``"gaussian"``: ``sigma=1.5``, ``sigma_y`` (as ``sigma``, which then is along x) and ``rho=0``. Also defocus.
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


def as_eye(eye: Any) -> np.ndarray:
    """Return odd-sized weights of unit sum, centred as SciPy's convolution has it."""
    if isinstance(eye, Mapping):
        eye = eye_kernel(eye.get("name", ""), **{key: value for key, value in eye.items() if key != "name"})
    weights = eye_kernel(eye) if isinstance(eye, str) else np.asarray(eye)
    if weights.dtype.kind not in "biuf":
        raise TypeError(f"eye must be a name or an array of real numbers, not {weights.dtype} values.")
    if weights.ndim != 2 or not 0 < min(weights.shape) <= max(weights.shape) <= LARGEST_SIDE:
        raise ValueError(f"eye must be 2-D and 1 to {LARGEST_SIDE} pixels a side, not of shape {weights.shape}.")
    weights = weights.astype(np.float64)
    if not np.isfinite(weights).all():
        raise ValueError("eye must be finite, but it holds NaN or infinity.")
    if weights.sum() <= 1e-9 * np.abs(weights).sum():
        raise ValueError(f"eye must have a positive sum, not {weights.sum():g}.")
    return np.pad(weights / weights.sum(), [(0, 1 - side % 2) for side in weights.shape])


def is_mirror_symmetric(eye: np.ndarray) -> bool:
    return all(np.abs(eye - np.flip(eye, axis)).max() <= 1e-9 * eye.max() for axis in (0, 1))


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


def _gaussian(sigma: float = 1.5, sigma_y: float | None = None, rho: float = 0.0) -> np.ndarray:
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
