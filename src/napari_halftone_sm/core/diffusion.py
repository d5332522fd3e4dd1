"""Error diffusion."""

import numpy as np

from .jit import kernel
from .tone import fill_holes, join_levels, split_tone

# name: (divisor, weights). The pixel in work is in the middle of the first row.
KERNELS = {
    "floyd-steinberg": (16, ((0, 0, 0, 7, 0), (0, 3, 5, 1, 0))),
    "jarvis": (48, ((0, 0, 0, 7, 5), (3, 5, 7, 5, 3), (1, 3, 5, 3, 1))),
    "stucki": (42, ((0, 0, 0, 8, 4), (2, 4, 8, 4, 2), (1, 2, 4, 2, 1))),
    "burkes": (32, ((0, 0, 0, 8, 4), (2, 4, 8, 4, 2))),
    "sierra": (32, ((0, 0, 0, 5, 3), (2, 4, 5, 4, 2), (0, 2, 3, 2, 0))),
    "sierra-two-row": (16, ((0, 0, 0, 4, 3), (1, 2, 3, 2, 1))),
    "sierra-lite": (4, ((0, 0, 0, 2, 0), (0, 1, 1, 0, 0))),
    "atkinson": (8, ((0, 0, 0, 1, 1), (0, 1, 1, 1, 0), (0, 0, 1, 0, 0))),
}
REACH = 2


class Diffuser:
    """Diffuses one plane from the top, a strip at a time, so that its tone need not be in memory at once."""

    def __init__(self, width: int, kernel_name: str, serpentine: bool, levels: int) -> None:
        divisor, weights = KERNELS[kernel_name]
        self._weights = np.array(weights) / divisor
        self._errors = np.zeros((len(weights), width + 2 * REACH))
        self._line = np.empty(width)
        self._serpentine, self._levels, self._next_row = serpentine, levels, 0

    def __call__(self, tone: np.ndarray) -> np.ndarray:
        lower, share = split_tone(fill_holes(tone), self._levels)
        raised = np.empty(tone.shape, bool)
        share = np.require(share, np.float32, "CW")
        _diffuse(share, self._next_row, self._serpentine, self._weights, self._errors, self._line, raised)
        self._next_row += len(tone)
        return join_levels(lower, raised, self._levels)


@kernel
def _diffuse(
    share: np.ndarray,
    first_row: int,
    serpentine: bool,
    weights: np.ndarray,
    errors: np.ndarray,
    line: np.ndarray,
    raised: np.ndarray,
) -> None:
    """Rows gather the errors of the rows above, which vectorises; only the carry along a row is serial."""
    for index in range(len(share)):
        y = first_row + index
        for x in range(len(line)):
            line[x] = share[index, x]
        for up in range(1, min(len(weights), y + 1)):
            backwards = serpentine and (y - up) % 2 == 1
            _gather(line, errors[(y - up) % len(errors)], weights[up, ::-1] if backwards else weights[up, ::1])
        own_errors = errors[y % len(errors), REACH:]
        _carry(line, weights[0, REACH + 1], weights[0, REACH + 2], serpentine and y % 2 == 1, own_errors)
        for x in range(len(line)):
            # No error is beyond half a step, so the guards only settle ties: an exact level stays what it is.
            raised[index, x] = ((line[x] > 0) & (share[index, x] > 0)) | (share[index, x] >= 1)


@kernel
def _gather(line: np.ndarray, errors: np.ndarray, weights: np.ndarray) -> None:
    far_left, left, middle, right, far_right = weights[0], weights[1], weights[2], weights[3], weights[4]
    for x in range(len(line)):
        near = left * errors[x + 3] + middle * errors[x + 2] + right * errors[x + 1]
        line[x] += near + far_left * errors[x + 4] + far_right * errors[x]


@kernel
def _carry(line: np.ndarray, near: float, far: float, backwards: bool, errors: np.ndarray) -> None:
    """Round the line in place. Rounding, not a comparison, keeps the loop free of unpredictable branches."""
    value = level = older_error = 0.0
    for step in range(len(line)):
        x = np.uint64(len(line) - 1 - step if backwards else step)
        error = value - level
        value = (line[x] + far * older_error + near * value) - near * level  # the rounded term last: it is the slowest
        level = np.rint(value)
        line[x], errors[x], older_error = level, value - level, error
