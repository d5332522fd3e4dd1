import dask.array as da
import numpy as np
import pytest
import zarr
from scipy import ndimage

import napari_halftone_sm as ht


def counted(image, chunks, reads):
    def note(block, block_id=None):
        reads.add(block_id)
        return block

    return da.from_array(image, chunks).map_blocks(note, dtype=image.dtype, meta=np.empty((0, 0), image.dtype))


@pytest.mark.parametrize("boundary", ["reflect", "wrap"])
def test_chunks_leave_no_seams(camera, boundary):
    lazy = ht.anneal(da.from_array(camera, 128), boundary=boundary).halftone
    assert isinstance(lazy, da.Array)
    chunked, whole = (
        ndimage.gaussian_filter(dots - camera / 255, 2, mode=boundary) ** 2
        for dots in (lazy.compute(), ht.anneal(camera, boundary=boundary).halftone)
    )
    near = (np.arange(512) + 2) % 128 < 4
    assert 10 * np.log10(chunked[near | near[:, None]].mean() / whole[near | near[:, None]].mean()) < 0.5
    assert 10 * np.log10(chunked.mean() / whole.mean()) < 0.2


@pytest.mark.parametrize("options", [{}, {"model": "inoue", "boundary": "wrap"}, {"levels": 4, "eye": np.ones((2, 4))}])
def test_a_lazy_result_is_consistent_in_itself(camera, options):
    image, region = camera[:200, :230], np.tri(200, 230, dtype=bool)
    result = ht.anneal(da.from_array(image, (70, 20)), quality="draft", region=region, **options)
    dots, mask, recognized, rms = da.compute(result.halftone, result.mask, result.recognized, result.rms_error)
    levels, mode = options.get("levels", 2), options.get("boundary", "reflect")
    eye = options.get("eye", ht.eye_kernel("inoue" if "model" in options else "two-gaussian"))
    seen = ndimage.convolve(dots / (levels - 1), eye / eye.sum(), mode=mode)
    target = image / 255 if "model" in options else ndimage.convolve(image / 255, eye / eye.sum())
    np.testing.assert_allclose(recognized, seen, atol=1e-5)
    assert rms == pytest.approx(np.sqrt(np.mean((seen - target)[region] ** 2)), rel=1e-3)
    np.testing.assert_array_equal(ht.dither(image, mask, levels=levels), dots)
    np.testing.assert_array_equal(ht.dither(da.from_array(image, 64), result.mask, levels=levels), dots)


@pytest.mark.parametrize("options", [{}, {"steady": True}, {"per_channel": True}, {"model": "inoue", "beta": 0.01}])
def test_whole_planes_give_the_dots_of_a_plain_array(random, options):
    stack = np.repeat(random.integers(0, 256, (1, 40, 50, 3), np.uint8), 3, axis=0)
    stack[1:, :9, :9] = 0
    lazy, plain = (ht.anneal(each, passes=20, **options) for each in (da.from_array(stack, (2, -1, -1, 1)), stack))
    np.testing.assert_array_equal(lazy.halftone, plain.halftone)


@pytest.mark.parametrize(
    "method",
    [ht.to_gray, ht.diffuse, ht.dither, lambda image: ht.dither(image, "blue-noise", levels=3, per_channel=True)],
)
@pytest.mark.filterwarnings("ignore:.*stretched")
def test_masks_keep_their_phase_and_chunks_share_one_range(random, method):
    stack = random.normal(0, 1, (2, 150, 170, 3)) * np.linspace(1, 50, 170)[:, None]
    for lazy in (da.from_array(stack, (1, 37, 61, 2)), zarr.array(stack, chunks=(1, 50, 50, 3))):
        result = method(lazy)
        assert isinstance(result, da.Array)
        np.testing.assert_array_equal(result.compute(), method(stack))


@pytest.mark.parametrize("method", ["learned", "mean-filter"])
def test_lazy_restoration_equals_the_plain_one(camera, method):
    dots = ht.dither(camera)[5:330, 3:300]
    lazy, plain = (ht.restore(each, method=method) for each in (da.from_array(dots, 141), dots))
    assert isinstance(lazy.image, da.Array) and lazy.detected == plain.detected
    np.testing.assert_allclose(lazy.image.compute(), plain.image, atol=2e-5)


def test_lazy_mpm_is_as_good_as_the_plain_one(photo):
    dots = ht.dither(photo)
    lazy, plain = (ht.restore(each, method="mpm", sweeps=60).image for each in (da.from_array(dots, 50), dots))
    assert np.mean((lazy.compute() - photo / 255) ** 2) == pytest.approx(np.mean((plain - photo / 255) ** 2), rel=0.03)


def test_one_chunk_needs_only_its_neighbours(camera):
    reads = set()
    lazy = ht.anneal(counted(np.tile(camera, (2, 2)), 128, reads), quality="draft").halftone
    assert not reads
    block = lazy.blocks[4, 3].compute()
    assert reads == {(row, column) for row in (3, 4, 5) for column in range(1, 6)}
    np.testing.assert_array_equal(block, lazy.compute()[512:640, 384:512])


def test_diffusion_states_its_limit():
    with pytest.raises(ValueError, match="whole planes"):
        ht.diffuse(da.zeros((2**20, 2**20), dtype=np.uint8, chunks=2**17))


def test_a_users_own_zarr_is_held_by_its_absolute_path_and_never_reads_as_black(tmp_path, monkeypatch, photo):
    monkeypatch.chdir(tmp_path)
    stored = zarr.create_array("own.zarr", data=photo)
    dots, again = ht.dither(stored), ht.dither(stored)
    monkeypatch.chdir("..")
    assert dots.name != again.name  # it may have been rewritten in between
    np.testing.assert_array_equal(dots, ht.dither(photo))
    (tmp_path / "own.zarr").rename(tmp_path / "moved.zarr")
    with pytest.raises(FileNotFoundError, match="cannot be seen"):
        dots.compute()


def test_lazy_zeros_and_ones_draw_their_warning_when_they_are_read():
    dots = ht.dither(da.eye(8, dtype=np.uint8))
    with pytest.warns(UserWarning, match="only zeros and ones"):
        dots.compute()
