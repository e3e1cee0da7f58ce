import os
import struct
import subprocess
import zlib

import numpy as np
import pytest
import torch
from PIL import Image

from pottsbench import Error, segment
from pottsbench._segment import decode_png

Y, X = np.mgrid[:45, :70]
NOISE = np.random.default_rng(0).integers(0, 20, (45, 70, 3))
PICTURE = (np.dstack([X // 25 * 100, Y // 25 * 200, (X > 2 * Y) * 150]) + NOISE).astype(np.uint8)


def test_labels_equal_the_command_lines(tmp_path):
    Image.fromarray(PICTURE).save(tmp_path / "a.png")
    subprocess.run([os.environ["POTTSBENCH_PROGRAM"], "segment", "--method=felzenszwalb", "--set=scale=20",
                    "--set=sigma=0.5", "--out", tmp_path / "out", tmp_path / "a.png"], check=True)
    expected = np.asarray(Image.open(tmp_path / "out/labels/a.png"))
    assert expected.max() > 1
    for image in (
        PICTURE, tmp_path / "a.png", PICTURE.astype(">u2") * 257, np.dstack([PICTURE, np.full_like(X, 255, "u1")]),
        torch.tensor(PICTURE / 255, requires_grad=True).permute(2, 0, 1)[None].half(),
    ):
        np.testing.assert_array_equal(segment(image, "felzenszwalb", scale=20, sigma=0.5), expected)


def test_grey_images_flags_and_parameters():
    assert len(np.unique(segment(X > 30, gamma=0.1, moves_only=False, q=None))) == 2
    labels = segment(PICTURE, method="potts-learned", second_replicas=2, set={"replicas": 2})
    assert labels.shape == X.shape and labels.dtype == np.int32 and labels.max() > 0


def test_min_size_is_the_methods_own_if_it_has_one():
    own = segment(PICTURE, "felzenszwalb", scale=1, min_size=5)
    np.testing.assert_array_equal(own, segment(PICTURE, "felzenszwalb", scale=1, set={"min_size": 5}))
    assert own.max() > segment(PICTURE, "felzenszwalb", scale=1, set={"min-size": 5}).max()
    for method in None, "potts":
        assert len(np.unique(segment(X[:8] > 60, method, gamma=0.1, min_size=100))) == 1


def test_float_alpha_is_laid_over_white():
    rgba = np.dstack([PICTURE, np.choose(X // 24, [0, 51, 255])]).astype(np.uint8)
    expected = segment(rgba, "felzenszwalb")
    np.testing.assert_array_equal(segment(rgba / 255, "felzenszwalb"), expected)
    np.testing.assert_array_equal(segment(Image.fromarray(rgba), "felzenszwalb"), expected)
    assert (expected != segment(PICTURE, "felzenszwalb")).any()


def test_warnings_name_keywords():
    with pytest.warns(UserWarning, match="so seed has no effect"):
        segment(PICTURE, "felzenszwalb", seed=3)


@pytest.mark.parametrize("image, options, message", [
    (PICTURE, {"method": "pots"}, "potts"),
    (PICTURE, {"gama": 1}, "gamma"),
    (PICTURE, {"method": "canny"}, "no regions"),
    (np.stack([PICTURE] * 2), {}, "pass one image"),
    (np.dstack([PICTURE, X]).astype(float), {}, "alpha has no known scale"),
    (Image.fromarray(PICTURE).convert("CMYK"), {}, r'mode CMYK.*convert\("RGB"\)'),
    (Image.fromarray(PICTURE).convert("P"), {}, "mode P,"),
    (PICTURE, {"method": "pots", "min_size": 5}, "potts"),
    ("absent.png", {}, "absent.png"),
])
def test_errors(image, options, message):
    with pytest.raises(Error, match=message) as raised:
        segment(image, **options)
    assert "--" not in str(raised.value)


def test_png_decoding_equals_pillows_under_every_filter(tmp_path):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    lines = np.random.default_rng(0).integers(0, 256, (40, 1 + 2 * 31), np.uint8)
    lines[:, 0] %= 5
    data = zlib.compress(lines.tobytes())
    file = b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIB4x", 31, 40, 16))
    file += chunk(b"IDAT", data[:99]) + chunk(b"IDAT", data[99:]) + chunk(b"IEND", b"")
    (tmp_path / "a.png").write_bytes(file)
    np.testing.assert_array_equal(decode_png(file), Image.open(tmp_path / "a.png"))
