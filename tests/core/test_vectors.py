import numpy as np
import pytest

from napari_halftone_sm.core.jit import portable_kernel
from napari_halftone_sm.core.vectors import (
    bits,
    convert,
    fill,
    lanes_of,
    load,
    lowest_bit,
    saturating_difference,
    store,
    where,
)


@portable_kernel
def mix(first, second, signs, out):
    a, b, sign = load(first, 1, 16), load(second, 0, 16), load(signs, 0, 16)
    store(out, 0, where(sign < 0, -a, 3 * a - b * convert(sign, out) + 1))
    store(out, 16, fill(first, 0))
    flags = bits((a > b) & (sign != 0) | (a == 7))
    return flags, lowest_bit(flags), lanes_of(out)


@portable_kernel
def subtract(first, second):
    store(first, 0, saturating_difference(fill(first, 0), fill(second, 0)))


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_vectors_compute_what_numpy_does(random, dtype):
    first, second = random.integers(-9, 9, (2, 17)).astype(dtype)
    sign, out = random.integers(-1, 2, 16, np.int8), np.zeros(32, dtype)
    flags, lowest, lanes = mix(first, second, sign, out)
    a, b = first[1:], second[:16]
    np.testing.assert_array_equal(out[:16], np.where(sign < 0, -a, 3 * a - b * sign + 1))
    np.testing.assert_array_equal(out[16 : 16 + lanes], first[: 32 // first.itemsize])
    chosen = np.flatnonzero((a > b) & (sign != 0) | (a == 7))
    assert (flags, lowest) == ((1 << chosen).sum(), chosen[0])


def test_a_saturating_difference_stops_at_the_limits(random):
    first, second = random.integers(-32768, 32768, (2, 16), np.int16)
    expected = np.clip(first.astype(int) - second, -32768, 32767)
    subtract(first, second)
    np.testing.assert_array_equal(first, expected)
    assert np.abs(expected).max() >= 32767
