"""A device's measured tone curve: checked, smoothed and inverted."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .curves import ToneCurve, inverse_of

LEAST_PATCHES = 2
LEAST_SMOOTHED = 6  # fewer patches cannot tell noise from the curve's own shape
MOST_KNOTS = 256
SAMPLES = 1025
ASKED_SCALES = (1, 100, 255, 65535)
LEAST_OF_SCALE = 0.85
LEAST_CONTRAST = 0.05  # of the lightest patch
MOST_DISORDER = 0.08  # RMS distance from the nearest rising curve, as a share of the range
MOST_REVERSAL = 0.15
MOST_JUMP = 0.75
LEAST_SPAN = 0.5


class Response(NamedTuple):
    """A device's tone curve, for ``response=``.

    Attributes
    ----------
    asked : array
        The tone of each patch of a chart, 0 black to 1 white.
    measured : array
        The light that came from each, in any unit that is proportional to it.
    """

    asked: np.ndarray
    measured: np.ndarray


@dataclass(frozen=True, eq=False)
class SmoothResponse:
    """A rising curve from the device's darkest (0) to its lightest (1)."""

    asked: np.ndarray
    shown: np.ndarray
    darkest: float  # in the units of the measurements
    lightest: float
    assumptions: tuple[str, ...]  # sentences of which the user should be warned

    def __call__(self, tone: np.ndarray) -> np.ndarray:
        return np.interp(tone, self.asked, self.shown).astype(np.float32)

    @property
    def correction(self) -> ToneCurve:
        return inverse_of(self.asked, self.shown)

    @property
    def summary(self) -> str:
        bend = np.abs(self.shown - self.asked).max()
        return f"a gray of 50% shows as {self.shown[SAMPLES // 2]:.0%}, and the curve is up to {bend:.1%} off straight"


def smooth_response(response: Any) -> SmoothResponse:
    """Fit a rising curve to ``(asked, measured)``, or raise a ``ValueError`` that says why none fits."""
    from scipy.interpolate import PchipInterpolator
    from scipy.optimize import isotonic_regression

    asked, measured = checked_response(response)
    tones, light, counts = _merged(asked, measured)
    _refuse_if_hopeless(tones, light, counts)
    rising = isotonic_regression(_smoothed(tones, light, counts), weights=counts).x
    assumptions = []
    if tones[0] > 0 or tones[-1] < 1:
        if tones[0] > 0.01 or tones[-1] < 0.99:
            assumptions.append(
                f"response has patches from {tones[0]:.3g} to {tones[-1]:.3g} only, so its ends were extended in a "
                "straight line. Measure black and white too."
            )
        tones, rising = _extended(tones, rising)
    samples = np.linspace(0, 1, SAMPLES)
    shown = PchipInterpolator(tones, (rising - rising[0]) / (rising[-1] - rising[0]))(samples)
    return SmoothResponse(samples, shown.clip(0, 1), float(rising[0]), float(rising[-1]), tuple(assumptions))


def checked_response(response: Any) -> Response:
    """Return the pair as float arrays, with ``asked`` from 0 to 1."""
    is_in_columns = getattr(response, "shape", ())[1:] == (2,) and len(response) > 2
    try:
        asked, measured = (
            np.array(part, np.float64) for part in (np.transpose(response) if is_in_columns else response)
        )
    except (TypeError, ValueError):
        raise ValueError(
            "response must be a pair (asked, measured) of two lists of numbers, such as ht.calibrate returns."
        ) from None
    if asked.ndim != 1 or asked.shape != measured.shape:
        raise ValueError(
            f"response needs one measurement for each asked tone, not shapes {asked.shape} and {measured.shape}."
        )
    if (missing := ~np.isfinite(asked + measured)).any():
        raise ValueError(f"response holds NaN or infinity, at patch {missing.argmax() + 1}: leave that patch out.")
    if (count := len(np.unique(asked))) < LEAST_PATCHES:
        raise ValueError(f"response needs at least {LEAST_PATCHES} different asked tones, not {count}.")
    scale = next((full for full in ASKED_SCALES if asked.max() <= full + 1e-6), np.inf)
    if asked.min() < -1e-6 or (scale > 1 and asked.max() < LEAST_OF_SCALE * scale):
        raise ValueError(
            "The asked tones of response must run from 0 (black) to 1, 100, 255 or 65535 (white), not from "
            f"{asked.min():g} to {asked.max():g}."
        )
    return Response((asked / scale).clip(0, 1), measured)


def _merged(asked: np.ndarray, measured: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Average the patches of one tone, or of nearly one tone. Black and white are kept apart."""
    bins = np.where(asked >= 1, MOST_KNOTS + 1, np.ceil(asked * MOST_KNOTS))
    _, group, counts = np.unique(bins, return_inverse=True, return_counts=True)
    return np.bincount(group, asked) / counts, np.bincount(group, measured) / counts, counts.astype(np.float64)


def _refuse_if_hopeless(tones: np.ndarray, light: np.ndarray, counts: np.ndarray) -> None:
    from scipy.optimize import isotonic_regression

    if tones[-1] - tones[0] < LEAST_SPAN:
        raise ValueError(
            f"response has patches from {tones[0]:.3g} to {tones[-1]:.3g} only: measure the chart from black to white."
        )
    if np.ptp(light) <= LEAST_CONTRAST * np.abs(light).max():
        raise ValueError(
            f"The patches of response all measure about the same ({light.min():.4g} to {light.max():.4g}), so there "
            "is no curve to correct. Check that the chart was printed and is not over-exposed."
        )
    rising, falling = (isotonic_regression(light, weights=counts, increasing=way).x for way in (True, False))
    disorder = np.sqrt(np.average((light - rising) ** 2, weights=counts))
    if np.sqrt(np.average((light - falling) ** 2, weights=counts)) < min(disorder, MOST_DISORDER * np.ptp(falling)):
        raise ValueError(
            "The measurements of response fall as the asked tone rises. Tone runs from 0 black to 1 white: for ink "
            "coverage give 1 - coverage, and for densities 10 ** -density."
        )
    span, strays = np.ptp(rising), np.abs(light - rising)
    if disorder >= MOST_DISORDER * span:
        raise ValueError(
            "The measurements of response do not rise with the asked tone: they are too noisy, or not monotonic, or "
            f"out of order. They scatter by {disorder:.3g} about a rise of {span:.3g}."
        )
    if strays.max() > MOST_REVERSAL * span:
        raise ValueError(
            f"The patch of tone {tones[strays.argmax()]:.3g} in response measures {light[strays.argmax()]:.4g}, far "
            "out of line with its neighbours: measure it again, or leave it out."
        )
    jump = np.diff(rising).argmax()
    if rising[jump + 1] - rising[jump] > MOST_JUMP * span and tones[jump + 1] - tones[jump] < 0.15:
        raise ValueError(
            f"The measurements of response jump from dark to light between tones {tones[jump]:.3g} and "
            f"{tones[jump + 1]:.3g}, with no grays to work with. Check that the scan is in gray and not clipped, or "
            "make the chart again with dot_radius or cluster."
        )


def _smoothed(tones: np.ndarray, light: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Penalise the third derivative (Whittaker), by the weight that generalised cross-validation prefers.

    Clean measurements are then left nearly as they are, and the bow of a printer's curve costs nothing.
    """
    if len(tones) < LEAST_SMOOTHED:
        return light
    differences = np.eye(len(tones))
    for order in (1, 2, 3):
        differences = np.diff(differences, axis=0) / (tones[order:] - tones[:-order])[:, None]
    root = np.sqrt(counts)
    _, stiffness, modes = np.linalg.svd(differences * np.sqrt(tones[3:] - tones[:-3])[:, None] / root, False)
    amounts = modes @ (root * light)
    weights = np.geomspace(0.1 / stiffness[0] ** 2, 10 / stiffness[-1] ** 2, 120)[:, None]
    removed = weights * stiffness**2 / (1 + weights * stiffness**2)
    best = np.argmin(np.sum((removed * amounts) ** 2, axis=1) / removed.sum(axis=1) ** 2)
    return light - (removed[best] * amounts) @ modes / root


def _extended(tones: np.ndarray, light: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first, last = np.diff(light)[[0, -1]] / np.diff(tones)[[0, -1]]
    black = max(light[0] - first * tones[0], min(0, light[0]))
    white = light[-1] + last * (1 - tones[-1])
    tones, distinct = np.unique(np.r_[0, tones, 1], return_index=True)
    return tones, np.r_[black, light, white][distinct]
