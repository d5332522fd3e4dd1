"""A scanner: optics, a tone curve, sharpening, noise, and then JPEG or a threshold."""

import io

import numpy as np
from PIL import Image
from scipy import ndimage

from .press import grain

RECOVERABLE_BLUR = 0.7  # the network is asked to undo this much of the optics' blur, in pixels, and no more


def sampled(page: np.ndarray, fine: int) -> np.ndarray:
    return np.asarray(Image.fromarray(np.ascontiguousarray(page, np.float32)).reduce(fine))


def scan_page(
    page: np.ndarray,
    ideal: np.ndarray,
    fine: int,
    period: float,
    wear: float,
    one_bit: bool,
    random: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the scan of a page's reflectance, and the continuous tone ``ideal`` as sharp as it can be had."""
    if wear and random.random() < 0.3:  # the carriage shakes
        shifts = np.rint(ndimage.gaussian_filter1d(random.normal(0, fine * wear, len(page)), fine)).astype(int)
        page = page[np.clip(np.arange(len(page)) + shifts, 0, len(page) - 1)]
    blur = random.uniform(0.25, min(0.3 * period, max(0.85, 0.2 * period))) * (0.85 if one_bit else 1)
    blurs = blur * np.exp(random.normal(0, 0.08, 2))
    if blur < 0.6:  # too narrow to be applied after sampling, and it decides how much folds back
        light = sampled(ndimage.gaussian_filter(page, blurs * fine, truncate=3), fine)
    else:
        light = ndimage.gaussian_filter(sampled(page, fine), blurs)
    side = len(light)
    light = light * (1 + wear * (0.02 * grain(side, 1.5, random) + 0.01 * grain(side, 6, random)))
    light = light * (1 + wear * random.normal(0, 0.015 if one_bit else 0.003, side))  # the sensor's cells differ
    if one_bit:  # document scanners are noisy, and sharpen hard
        light = light + random.uniform(0, 0.05) * grain(side, random.uniform(1, 2), random)
    scan = np.maximum(light, 0) ** (1 if random.random() < 0.5 else random.uniform(0.42, 1.2))
    truth = ndimage.gaussian_filter(sampled(ideal, fine), np.sqrt(max(0, blur**2 - RECOVERABLE_BLUR**2)))
    if random.random() < (0.7 if one_bit else 0.2):
        amount, radius = random.uniform(0.3, 4 if one_bit else 1.5), random.uniform(0.7, 2)
        scan = _sharpened(scan, amount, radius)
        if not one_bit:  # a network that was asked to undo sharpening would blur every scan a little, to be safe
            truth = _sharpened(ndimage.gaussian_filter(sampled(ideal, fine), blur), amount, radius)
    scan = scan + random.normal(0, np.exp(random.uniform(np.log(0.002), np.log(0.025))), scan.shape)
    if one_bit:
        middle = np.median(scan) if random.random() < 0.4 else np.quantile(scan, (0.02, 0.98)).mean()
        scan = scan > np.clip(middle + random.normal(0, 0.09), 0.25, 0.75)
    else:
        faded = random.random() < 0.15
        black, white = random.uniform(-0.06, 0.3 if faded else 0.1), random.uniform(0.55 if faded else 0.85, 1.06)
        scan = _stored(black + (white - black) * scan, random)
    return scan.astype(np.float32), truth


def _sharpened(plane: np.ndarray, amount: float, radius: float) -> np.ndarray:
    return plane + amount * (plane - ndimage.gaussian_filter(plane, radius))


def _stored(scan: np.ndarray, random: np.random.Generator) -> np.ndarray:
    picture = Image.fromarray(np.rint(255 * np.clip(scan, 0, 1)).astype(np.uint8))
    if random.random() < 0.3:
        picture.save(file := io.BytesIO(), "JPEG", quality=int(random.integers(45, 96)))
        picture = Image.open(file)
    return np.asarray(picture) / 255


def on_scale_of(scan: np.ndarray, ideal: np.ndarray, period: float, knots: int = 8) -> np.ndarray:
    """Return the ideal tone through the curve that press and scanner gave it, which no descreener can know to undo."""
    levels = np.linspace(ideal.min() - 1e-3, ideal.max() + 1e-3, knots, dtype=np.float32)
    tents = np.maximum(0, 1 - np.abs(ideal - levels[:, None, None]) / (levels[1] - levels[0]))
    step, sigma = int(period), 1.2 * period
    blurred = ndimage.gaussian_filter1d(np.concatenate([tents, scan[None]]), sigma, 1)[:, ::step]
    *seen, wanted = ndimage.gaussian_filter1d(blurred, sigma, 2)[..., ::step].reshape(knots + 1, -1)
    # Levels that only thin lines reach are settled by keeping the curve straight, and a flat tint by a slope of 1.
    bends = 0.02 * np.sqrt(len(wanted)) * np.diff(np.eye(knots), 2, axis=0)
    rises = 0.003 * np.sqrt(len(wanted)) * np.diff(np.eye(knots), axis=0)
    system = np.vstack([np.transpose(seen), bends, rises])
    curve = np.linalg.lstsq(system, np.concatenate([wanted, np.zeros(knots - 2), rises @ levels]))[0]
    truth = np.tensordot(curve.astype(np.float32), tents, 1)
    return np.clip(truth + ndimage.gaussian_filter(scan - truth, 5 * period), 0, 1)
