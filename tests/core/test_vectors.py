import numpy as np
import pytest

from napari_halftone_sm.core.jit import portable_kernel
from napari_halftone_sm.core.vectors import bits, convert, greater, lesser, load, lowest_bit, magnitude, store, where


@portable_kernel
def mix(first, second, signs, out):
    a, b, sign = load(first, 1, 16), load(second, 0, 16), load(signs, 0, 16)
    store(out, 0, where(sign < 0, -a, 3 * a - b * convert(sign, out) + 1))
    store(out, 16, magnitude(a))
    flags = bits((a > b) & (sign != 0) | (a == 7))
    return flags, lowest_bit(flags), lesser(first[0], second[0]), greater(first[0], second[0])


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_vectors_compute_what_numpy_does(random, dtype):
    first, second = random.integers(-9, 9, (2, 17)).astype(dtype)
    sign, out = random.integers(-1, 2, 16, np.int8), np.zeros(32, dtype)
    flags, lowest, *ordered = mix(first, second, sign, out)
    a, b = first[1:], second[:16]
    np.testing.assert_array_equal(out[:16], np.where(sign < 0, -a, 3 * a - b * sign + 1))
    np.testing.assert_array_equal(out[16:], np.abs(a))
    assert ordered == sorted([first[0], second[0]])
    chosen = np.flatnonzero((a > b) & (sign != 0) | (a == 7))
    assert (flags, lowest) == ((1 << chosen).sum(), chosen[0])
