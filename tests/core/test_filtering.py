import numpy as np
import pytest
from scipy import signal

import napari_halftone_sm as ht
from napari_halftone_sm.core.filtering import Filter
from napari_halftone_sm.core.parallel import Team

ROUGH = np.random.default_rng(0).normal(size=(7, 25, 27))
EYES = [ht.eye_kernel("two-gaussian"), ROUGH[0, :3, :5], ROUGH[0], ROUGH[:3, :3, :1], ROUGH]


@pytest.mark.parametrize("boundary", ["reflect", "wrap", "constant"])
@pytest.mark.parametrize("shape", [(1, 1), (3, 31), (40, 33), (330, 600)])
@pytest.mark.parametrize("eye", EYES, ids=lambda eye: str(eye.shape))
def test_it_is_convolution_of_the_padded_picture(random, eye, shape, boundary):
    picture = 1000 * random.random((2, *shape)[-eye.ndim :], np.float32)
    padded = np.pad(picture, [(side // 2,) * 2 for side in eye.shape], {"reflect": "symmetric"}.get(boundary, boundary))
    with Team(2) as team:
        seen = Filter(eye)(picture, boundary, team)
    np.testing.assert_allclose(seen, signal.fftconvolve(padded * 1.0, eye, "valid"), atol=0.003 * np.abs(eye).sum())
