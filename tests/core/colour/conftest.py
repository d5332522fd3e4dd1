import numpy as np
import pytest
from scipy import ndimage
from skimage import color, data

import napari_halftone_sm as ht

METHODS = {
    "anneal": lambda *given, **options: ht.anneal(*given, quality="draft", **options).halftone,
    "diffuse": ht.diffuse,
    "dither": lambda image, **options: ht.dither(image, "blue-noise", **options),
}


class Sight:
    """How colours look, by scikit-image and not by the package."""

    @staticmethod
    def mean(srgb, axis=(0, 1)):
        return color.xyz2lab(color.rgb2xyz(srgb).mean(axis))

    @staticmethod
    def error(first, second, sigma=1.5):
        blurred = (ndimage.gaussian_filter(color.rgb2xyz(each), (sigma, sigma, 0)) for each in (first, second))
        return color.deltaE_cie76(*map(color.xyz2lab, blurred)).mean()


@pytest.fixture
def sight():
    return Sight


@pytest.fixture(params=METHODS)
def halftone(request):
    return METHODS[request.param]


@pytest.fixture(scope="session")
def cat():
    return np.ascontiguousarray(data.chelsea()[60:260:2, 120:360:2])
