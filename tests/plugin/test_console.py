from types import SimpleNamespace

import dask.array as da
import numpy as np
import pytest

import napari_halftone_sm as ht
from napari_halftone_sm.plugin.layers import outputs, pyramids

KEY = "napari-halftone-sm"


def test_results_keep_their_place_and_carry_their_options(viewer, photo):
    source = viewer.add_image(
        photo,
        scale=(2, 3),
        translate=(5, 7),
        rotate=20,
        shear=[0.2],
        affine=np.diag([1.5, 2, 1]),
        units="um",
        axis_labels=("v", "u"),
    )
    layers = ht.run(viewer, "anneal", source, quality="draft", seed=2, also=["mask", "recognized"])
    expected = ht.anneal(photo, quality="draft", seed=2)
    for layer, data in zip(layers, (expected.halftone, expected.mask, expected.recognized), strict=True):
        assert type(layer.data) is np.ndarray and layer.data.dtype == data.dtype
        np.testing.assert_array_equal(layer.data, data)
        np.testing.assert_allclose(layer.data_to_world((11, 13)), source.data_to_world((11, 13)))
        assert (layer.units, layer.axis_labels) == (source.units, source.axis_labels)
        record = layer.metadata[KEY]
        assert record["version"] and record["options"]["seed"] == 2 and record["options"]["boundary"] == "reflect"


def test_a_rerun_updates_in_place_unless_asked_to_keep(viewer, photo):
    source = viewer.add_image(photo)
    (first,) = ht.run(viewer, "dither", source)
    assert ht.run(viewer, "diffuse", source, levels=4) == [first]
    assert (first.contrast_limits, first.data.max()) == ([0, 3], 3)
    (second,) = ht.run(viewer, "dither", source, keep=True)
    assert ht.run(viewer, "dither", source, size=2) == [second]
    assert len(viewer.layers) == 3 and first.data.max() == 3


def test_what_is_seen_is_what_is_halftoned(viewer, photo):
    source = viewer.add_image(photo.astype(np.uint16) * 16, contrast_limits=(800, 3200), gamma=0.5, colormap="gray_r")
    tone = 1 - np.clip((photo * 16.0 - 800) / 2400, 0, 1) ** 0.5
    assert np.mean(ht.run(viewer, "dither", source)[0].data != ht.dither(tone)) < 1e-4


def test_planes_follow_the_axes_in_view(viewer, random):
    stack = random.random((12, 5, 14))
    source = viewer.add_image(stack, contrast_limits=(0, 1), scale=(1, 2, 3), translate=(4, 5, 6), shear=[0, 0.2, 0])
    viewer.dims.order = (1, 2, 0)
    (whole,) = ht.run(viewer, "diffuse", source)
    np.testing.assert_array_equal(whole.data[:, 3], ht.diffuse(stack[:, 3]))
    (one,) = ht.run(viewer, "diffuse", source, plane=(3,), keep=True)
    np.testing.assert_array_equal(one.data, whole.data[:, 3:4])
    np.testing.assert_allclose(one.data_to_world((2, 0, 9)), source.data_to_world((2, 3, 9)))


def test_one_slice_is_the_one_in_view_and_can_be_restored_and_scored(viewer, photo):
    source = viewer.add_image(np.stack([photo, photo[::-1], 255 - photo]), scale=(2, 1, 1))
    viewer.dims.set_point(0, 2)
    (dots,) = ht.run(viewer, "anneal", source, plane="current", quality="draft")
    np.testing.assert_array_equal(dots.data[0], ht.anneal(photo[::-1], quality="draft").halftone)
    (restored,) = ht.run(viewer, "restore", dots, original=source)
    assert restored.translate[0] == 2 and restored.metadata["scores"].psnr > 23
    np.testing.assert_array_equal(ht.dither(restored.data, dots.metadata["mask"]), dots.data)


def test_a_pyramid_is_taken_at_full_resolution_and_a_large_result_becomes_one(viewer, camera, monkeypatch):
    monkeypatch.setattr(outputs, "LARGEST_PLAIN_PICTURE", 100_000)
    monkeypatch.setattr(pyramids, "SMALLEST_LEVEL", 128)
    (layer,) = ht.run(viewer, "dither", viewer.add_image([camera, camera[::4, ::4]]))
    np.testing.assert_array_equal(layer.data[0], ht.dither(camera))
    np.testing.assert_allclose(layer.data[2], ht.dither(camera).reshape(128, 4, 128, 4).mean((1, 3)))


def test_colour_by_channel_replaces_a_gray_result_and_restores(viewer, random):
    source = viewer.add_image(random.integers(0, 256, (40, 50, 4), np.uint8), rgb=True)
    assert not ht.run(viewer, "dither", source)[0].rgb
    (dots,) = ht.run(viewer, "dither", source, per_channel=True)
    assert dots.rgb and len(viewer.layers) == 2
    np.testing.assert_array_equal(dots.data, ht.dither(source.data, per_channel=True))
    assert ht.run(viewer, "restore", dots)[0].data.shape == (40, 50, 3)


def test_layers_serve_as_mask_eye_and_region(viewer, photo):
    source = viewer.add_image(photo, scale=(2, 2))
    _, mask = ht.run(viewer, "dither", source, mask="clustered", also=["mask"])
    np.testing.assert_array_equal(ht.run(viewer, "dither", source, mask=mask)[0].data, ht.dither(photo, "clustered"))
    eye, inside = ht.eye_kernel("airy"), np.zeros(photo.shape, np.uint8)
    inside[10:51, 20:91] = 3
    expected = ht.anneal(photo, eye=eye, region=inside, passes=20)
    shapes = viewer.add_shapes([[[19, 39], [101, 181]]], shape_type="rectangle")
    for region in (viewer.add_labels(inside), shapes):
        (layer,) = ht.run(viewer, "anneal", source, eye=viewer.add_image(eye), region=region, passes=20)
        np.testing.assert_array_equal(layer.data, expected.halftone)
        assert layer.metadata["rms_error"] == expected.rms_error


def test_a_spectrum_layer_tells_frequencies_and_obeys_a_rectangle(viewer):
    image = np.zeros((90, 125))
    image[10:55, 20:80] = 0.5 + 0.5 * np.cos(2 * np.pi * 0.2 * np.arange(60))
    source, shapes = viewer.add_image(image), viewer.add_shapes([[[9.5, 19.5], [54.5, 79.5]]])
    (layer,) = ht.run(viewer, "spectrum", source, rectangle=shapes)
    readings = []
    for at in np.argwhere(layer.data > -3):
        layer.mouse_move_callbacks[0](layer, SimpleNamespace(position=layer.data_to_world(at)))
        readings.append(layer.help)
    assert readings == [f"fx {fx:+.3f}, fy +0.000 cycles per pixel" for fx in (-0.2, 0, 0.2)]
    assert layer.contrast_limits[1] < layer.data.max()


def test_restore_finds_the_mask_in_a_file_that_napari_opened_and_copes_with_a_crop(viewer, photo, tmp_path, random):
    mask = random.random((9, 7), np.float32)
    (dots,) = ht.run(viewer, "dither", viewer.add_image(photo, metadata={"dpi": (600, 600)}), mask=mask)
    dots.save(str(tmp_path / "dots.png"), plugin=KEY)
    (opened,) = viewer.open(tmp_path / "dots.png")
    (restored,) = ht.run(viewer, "restore", opened)
    np.testing.assert_array_equal(restored.metadata[KEY]["options"]["mask"], mask)
    assert restored.metadata["dpi"] == (600, 600)
    dots.data = dots.data[2:, 3:]
    np.testing.assert_array_equal(ht.run(viewer, "restore", dots)[0].data, ht.restore(dots.data).image)


def test_other_files_open_and_save_as_before_and_a_fax_has_a_way_in(viewer, photo, tmp_path):
    import tifffile

    dots = ht.dither(photo)
    tifffile.imwrite(tmp_path / "fax.tif", ~dots, photometric="miniswhite")
    assert viewer.open(tmp_path / "fax.tif", plugin=None)[0].source.reader_plugin == "napari"
    np.testing.assert_array_equal(ht.run(viewer, "open", tmp_path / "fax.tif")[0].data, dots)
    ht.write(tmp_path / "a.pbm", dots)[0].rename(tmp_path / "a.pnm")
    np.testing.assert_array_equal(viewer.open(tmp_path / "a.pnm", plugin=None)[0].data, dots)
    viewer.add_image(photo.astype(np.int16) - 9).save(str(tmp_path / "plain.tif"))
    np.testing.assert_array_equal(tifffile.imread(tmp_path / "plain.tif"), photo.astype(np.int16) - 9)


def test_a_lazy_stack_computes_only_the_slice_in_view_and_off_the_main_thread(viewer, qtbot, photo):
    import threading

    gate, reads = threading.Event(), []

    def read(block, block_id=None):
        reads.append(block_id[0])
        gate.wait(30)
        return block

    stack = da.from_array(np.stack([photo] * 9), (1, -1, -1)).map_blocks(read, meta=np.empty((0, 0, 0), np.uint8))
    source = viewer.add_image(stack, contrast_limits=(0, 255), visible=False, cache=False)
    (layer,) = ht.run(viewer, "dither", source)
    viewer.dims.set_point(0, 7)
    assert isinstance(layer.data, da.Array) and not layer.loaded
    gate.set()
    qtbot.waitUntil(lambda: layer.loaded, timeout=30_000)
    assert [layer.get_value((7, 3, x), world=True) for x in range(20)] == ht.dither(photo)[3, :20].tolist()
    assert 7 in reads and len(set(reads)) <= 3


@pytest.mark.parametrize("key", ["photograph", "micrograph", "ramp", "patches", "zone_plate"])
def test_samples_open_and_keep_their_tone(viewer, key):
    (source,) = viewer.open_sample(KEY, key)
    assert ht.run(viewer, "diffuse", source)[0].data.mean() == pytest.approx(ht.to_gray(source.data).mean(), abs=0.002)
