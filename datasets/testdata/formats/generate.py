"""Writes the samples beside this file, with the programs that people use.

Needs NumPy, SciPy, Pillow, OpenCV and tifffile, and libtiff's tiffcp and libjpeg's
jpegtran. Every file in a folder holds the same thing, which formats_test.go
draws again by the formulas below.
"""

import pathlib
import struct
import subprocess
import tempfile
import zlib
from typing import Any

import cv2
import numpy as np
import scipy.io
import scipy.sparse
import tifffile
from numpy.typing import NDArray
from PIL import Image

ROOT = pathlib.Path(__file__).parent

# The size is no multiple of a byte, a tile or a JPEG block.
Y, X = np.mgrid[:21, :37]
LABELS = (X // 10 + 4 * (Y // 7)).astype("u1")
MASK = (X == Y + 3) | (X == 30) | ((Y == 10) & (X > 15)) | ((X == 0) & (Y % 3 == 0))
STRENGTHS = (MASK * (255 - 4 * X - Y)).astype("u1")
SERIES = np.stack([LABELS, LABELS // 2, LABELS // 4])
PICTURE = np.dstack([20 * LABELS, 7 * X, 255 - 12 * Y]).astype("u1")


def path(name: str) -> str:
    (ROOT / name).parent.mkdir(exist_ok=True)
    return str(ROOT / name)


def pillow(name: str, pixels: NDArray[Any] | Image.Image, **options: object) -> None:
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    image.save(path(name), **options)


def tiff(name: str, pixels: NDArray[Any], compression: str | None = "zlib", **options: object) -> None:
    tifffile.imwrite(path(name), pixels, compression=compression, **options)


def tiffcp(name: str, pixels: NDArray[Any], arguments: str, **options: object) -> None:
    with tempfile.NamedTemporaryFile(suffix=".tif") as plain:
        tifffile.imwrite(plain.name, pixels, metadata=None, **options)
        subprocess.run(["tiffcp", *arguments.split(), plain.name, path(name)], check=True)


def paletted(indices: NDArray[Any], palette: list[int]) -> Image.Image:
    image = Image.fromarray(indices, "P")
    image.putpalette(palette)
    return image


def packed(name: str, values: NDArray[Any], bits: int) -> None:
    """tifffile cannot pack bits by itself, so the tags of a byte image are corrected."""
    rows = np.packbits((values[..., None] >> np.arange(bits)[::-1] & 1).reshape(len(values), -1).astype("u1"), axis=1)
    tiff(name, rows, metadata=None)
    with tifffile.TiffFile(path(name), mode="r+b") as file:
        file.pages[0].tags["ImageWidth"].overwrite(values.shape[1])
        file.pages[0].tags["BitsPerSample"].overwrite(bits)


def labels() -> None:
    repeating = [255, 0, 0, 0, 255, 0, 0, 0, 255] * 4
    for ext in "png", "tif", "bmp", "gif":
        pillow(f"labels/palette-repeats.{ext}", paletted(LABELS, repeating), optimize=False)
        pillow(f"labels/palette-short.{ext}", paletted(LABELS, repeating[:9]), optimize=False, bits=8)
    pillow("labels/palette-transparent.png", paletted(LABELS, repeating), transparency=bytes([0, 128]))
    pillow("labels/palette-transparent.gif", paletted(LABELS, repeating), transparency=0, optimize=False)
    pillow("labels/palette-alpha.tif", paletted(LABELS, repeating).convert("PA"), compression="tiff_lzw")
    pillow("labels/pillow-int32.tif", LABELS.astype("i4") * 70000, compression="packbits")
    pillow("labels/lossless.webp", LABELS, lossless=True)
    cv2.imwrite(path("labels/opencv-int16.tif"), LABELS.astype("i2") * 300 - 900)
    tiff("labels/int8.tif", LABELS.astype("i1") - 5)
    tiff("labels/int64-big-endian.tif", LABELS.astype(">i8") << 40, bigtiff=True)
    tiff("labels/uint32-predictor-tiles.tif", LABELS.astype(">u4") * 70001, predictor=True, tile=(16, 16))
    tiff("labels/planar-colours.tif", np.stack([LABELS // 4, LABELS % 4, 0 * LABELS]), photometric="rgb")
    packed("labels/4-bit.tif", LABELS, 4)


def masks() -> None:
    black_is_zero = {"photometric": "minisblack"}
    for coding in "tiff_ccitt", "group3", "group4", "packbits":
        pillow(f"masks/pillow-{coding}.tif", MASK, compression=coding)
    tiffcp("masks/group3-2d-fill.tif", ~MASK, "-c g3:2d:fill -f msb2lsb", photometric="miniswhite")
    tiffcp("masks/group4-tiles-low-bit-first.tif", MASK, "-c g4 -t -w 16 -l 16 -f lsb2msb", **black_is_zero)
    tiffcp("masks/low-bit-first.tif", MASK, "-c none -f lsb2msb", **black_is_zero)
    tiff("masks/booleans.tif", MASK, None)
    tiff("masks/white-is-zero.tif", ~MASK, None, photometric="miniswhite")
    packed("masks/2-bit.tif", MASK * 3, 2)
    packed("masks/12-bit.tif", MASK * 4095, 12)
    # Rows of every run length, in both colours, hold all the code words of T.4.
    lengths = np.array([*range(64), *range(64, 2624, 64)])
    runs = np.arange(2600) >= lengths[:, None]
    runs = np.concatenate([runs, ~runs])
    pillow("fax/runs.png", runs)
    pillow("fax/runs.tif", runs, compression="tiff_ccitt")


def strengths() -> None:
    grey, fraction = np.dstack([STRENGTHS] * 3), STRENGTHS / 255
    opaque = np.full_like(STRENGTHS, 255)
    reversed_greys = np.repeat(np.arange(256)[::-1], 3).tolist()
    for ext in "png", "tif", "bmp", "gif":
        pillow(f"strengths/palette-reversed.{ext}", paletted(255 - STRENGTHS, reversed_greys))
    pillow("strengths/pillow-grey-alpha.tif", np.dstack([STRENGTHS, opaque]), compression="tiff_lzw")
    cv2.imwrite(path("strengths/opencv-rgba.tif"), np.dstack([grey, opaque]))
    cv2.imwrite(path("strengths/opencv-float32.tif"), fraction.astype("f4"))
    tiff("strengths/bigtiff.tif", STRENGTHS, bigtiff=True)
    tiff("strengths/float16.tif", fraction.astype("f2"))
    tiff("strengths/planar-grey.tif", np.stack([STRENGTHS] * 3), photometric="rgb")
    tiff("strengths/white-is-zero.tif", 257 * (255 - STRENGTHS).astype(">u2"), photometric="miniswhite")
    tiff("strengths/float-turned.tif", np.rot90(fraction), extratags=[(274, "H", 1, 6)])
    tiffcp("strengths/float32-predictor.tif", fraction.astype("f4"), "-c zip:3 -r 8")
    tiffcp("strengths/float64-predictor-tiles.tif", fraction, "-c lzw:3 -t -w 16 -l 16")
    tiffcp("strengths/zstd.tif", STRENGTHS, "-c zstd:2")
    tiffcp("strengths/lzw-low-bit-first.tif", STRENGTHS, "-c lzw -f lsb2msb -B")
    with tifffile.TiffWriter(path("strengths/thumbnail-first.tif")) as file:
        file.write(STRENGTHS[::4, ::4], subfiletype=1, metadata=None)
        file.write(STRENGTHS, compression="zlib", metadata=None)


def series() -> None:
    pages = [paletted(layer, [9, 9, 9] * 256) for layer in SERIES]
    pillow("series/pillow-palette.tif", pages[0], save_all=True, append_images=pages[1:], compression="tiff_lzw")
    cv2.imwritemulti(path("series/opencv-colours.tif"), [np.dstack([v // 4, v % 4, 0 * v]) for v in SERIES])
    tiff("series/imagej.tif", SERIES, imagej=True, byteorder=">")
    tiff("series/imagej-one-directory.tif", SERIES, None, imagej=True, truncate=True)
    tiff("series/one-directory.tif", SERIES, None, photometric="minisblack", truncate=True)
    tiff("series/as-planar-colours.tif", SERIES, photometric="rgb")
    tiff("series/int32-bigtiff.tif", SERIES.astype("i4"), photometric="minisblack", bigtiff=True)
    tiff("series/channels.tif", np.dstack(SERIES), photometric="minisblack", planarconfig="contig")


def pictures() -> None:
    pillow("pictures/cmyk.tif", Image.fromarray(PICTURE).convert("CMYK"), compression="tiff_lzw")
    tiff("pictures/16-bit-predictor.tif", PICTURE.astype(">u2") * 257, predictor=True)
    tiffcp("pictures/float.tif", (PICTURE / 255).astype("f4"), "-c zip:3", photometric="rgb")
    tiffcp("pictures/planar-tiles.tif", PICTURE, "-c lzw:2 -p separate -t -w 16 -l 16")


def lossy() -> None:
    tiffcp("lossy/ycbcr-strips.tif", PICTURE, "-c jpeg:95 -r 16")
    tiffcp("lossy/rgb-tiles.tif", PICTURE, "-c jpeg:r:95 -t -w 16 -l 16")
    for name in "ycbcr-strips", "rgb-tiles":
        pillow(f"decoded/{name}.png", Image.open(path(f"lossy/{name}.tif")).convert("RGB"))


def restarts() -> None:
    """jpegtran keeps the coefficients, so each file has the pixels of its plain twin."""
    with tempfile.NamedTemporaryFile("w") as scans:
        scans.write("0; 1; 2;")
        scans.flush()
        for sampling in "420", "422":
            plain = f"restarts/{sampling}.jpg"
            pillow(plain, PICTURE, subsampling=":".join(sampling), optimize=True)
            for name, arguments in {
                "blocks": "-progressive -restart 2B",
                "rows": "-progressive -restart 1",
                "sequential": f"-optimize -scans {scans.name} -restart 3B",
            }.items():
                target = path(f"restarts/{sampling}-{name}.jpg")
                subprocess.run(["jpegtran", *arguments.split(), "-outfile", target, path(plain)], check=True)


def refused() -> None:
    frames = [Image.fromarray(20 * layer) for layer in SERIES]
    for ext in "gif", "png":
        pillow(f"refused/animation.{ext}", frames[0], save_all=True, append_images=frames[1:])
    pillow("refused/sizes.tif", frames[0], save_all=True, append_images=[frames[0].reduce(2)], compression="packbits")
    tiff("refused/lzma.tif", STRENGTHS, "lzma")
    tiff("refused/complex.tif", STRENGTHS.astype("c8"))


def claims() -> None:
    """Each file is tiny, and says that it holds 15,800 × 15,800 pixels or as many numbers."""
    side = 15800

    def patch(name: str, marker: bytes, offset: int, layout: str, *values: int) -> None:
        data = bytearray(pathlib.Path(path(name)).read_bytes())
        struct.pack_into(layout, data, data.index(marker) + offset, *values)
        if marker == b"IHDR":
            struct.pack_into(">I", data, 29, zlib.crc32(data[12:29]))
        pathlib.Path(path(name)).write_bytes(data)

    def retag(name: str, **tags: int) -> None:
        with tifffile.TiffFile(path(name), mode="r+b") as file:
            for page in file.pages:
                for tag, value in tags.items():
                    page.tags[tag].overwrite(value)

    dot = np.zeros((8, 8, 3), "u1")
    headers: list[tuple[str, dict[str, bool], bytes, int, str, tuple[int, ...]]] = [
        ("a.png", {}, b"IHDR", 4, ">II", (side, side)),
        ("a.bmp", {}, b"BM", 18, "<II", (side, side)),
        ("a.gif", {}, b"GIF", 6, "<HH", (side, side)),
        ("a.jpg", {"progressive": True}, b"\xff\xc2", 5, ">HH", (side, side)),
        ("lossy.webp", {}, b"\x9d\x01\x2a", 3, "<HH", (side, side)),
        ("lossless.webp", {"lossless": True}, b"VP8L", 9, "<I", ((side - 1) * (1 + (1 << 14)),)),
    ]
    for name, options, marker, offset, layout, values in headers:
        pillow("claims/" + name, dot, **options)
        patch("claims/" + name, marker, offset, layout, *values)
    for coding in "raw", "tiff_lzw", "group4", "jpeg":
        pillow(f"claims/{coding}.tif", MASK if coding == "group4" else dot, compression=coding)
        retag(f"claims/{coding}.tif", ImageWidth=side, ImageLength=side, RowsPerStrip=side)
    tiffcp("claims/inner-jpeg.tif", dot, "-c jpeg")
    patch("claims/inner-jpeg.tif", b"\xff\xc0", 5, ">HH", side, side)
    tiffcp("claims/tile.tif", MASK, "-c g4 -t -w 48 -l 32")
    retag("claims/tile.tif", TileWidth=side, TileLength=side)
    tiffcp("claims/channels.tif", dot.astype("f8"), "-c zstd", photometric="rgb")
    retag("claims/channels.tif", ImageWidth=300, ImageLength=300, RowsPerStrip=300, SamplesPerPixel=2700)
    tiffcp("claims/pages.tif", np.zeros((7, 8, 8), bool), "-c g4")
    retag("claims/pages.tif", ImageWidth=4000, ImageLength=4000, RowsPerStrip=4000)
    scipy.io.savemat(path("claims/sparse.mat"), {"edges": scipy.sparse.csc_matrix((side, side))}, do_compression=True)


if __name__ == "__main__":
    for write in labels, masks, strengths, series, pictures, lossy, restarts, refused, claims:
        write()
