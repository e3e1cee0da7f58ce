"""Segments an image with the program's segment command, which reads and writes image files."""

from __future__ import annotations

import json
import os
import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _program
from ._files import Scratch, to_array
from ._program import Error

GENERAL_FLAGS = {"method", "auto", "bit-depth", "stretch", "workers", "set"}
# The arrays of PIL's other modes, such as CMYK or a palette's indices, would be mistaken for these.
PLAIN_PIL_MODES = {"1", "L", "I", "I;16", "I;16L", "I;16B", "F", "RGB", "RGBA"}


def segment(image: ArrayLike | str | os.PathLike[str], method: str | None = None,
            **options: object) -> NDArray[np.int32]:
    """Returns a region's number for each pixel of an image, as an array of rows × columns.

    image    An image file, or an array or tensor: grey, or RGB or RGBA with the channels
             last or first. Values are uint8, uint16, or floats on 0..1.
    method   A name from `pottsbench list`. The default is the paper's, "potts".
    options  The flags of `pottsbench segment` and the method's parameters, as in seed=2 or min_size=50.
    """
    words = to_words({"method": method, **options})
    scratch = Scratch()
    try:
        if isinstance(image, (str, os.PathLike)):
            source = Path(image)
            if source.is_dir():
                raise Error(f"{source} is a folder; pass one image")
        else:
            source = scratch.path / "image.tif"
            source.write_bytes(encode_tiff(to_pixels(image)))

        def reword(message: str) -> str:
            return _program.to_keywords("segment", message).replace(f"image image: {source}", "image")

        _, lines = _program.run("segment", [*words, f"--out={scratch.path / 'out'}", "--", str(source)], reword)
        for line in lines:
            if line.startswith("warning: "):
                warnings.warn(reword(line.removeprefix("warning: ")), stacklevel=2)
        for path in scratch.path.glob("out/labels/*"):
            labels: NDArray[Any] = np.load(path) if path.suffix == ".npy" else decode_png(path.read_bytes())
            return labels.astype(np.int32)
        raise Error(f"{method or 'the command'} finds boundaries but no regions; choose another method")
    finally:
        scratch.remove()


def to_words(options: dict[str, object]) -> list[str]:
    """Takes each keyword for a parameter of the method, unless it is a flag that applies."""
    # The flags for another program's output share names, such as scale, with parameters.
    applicable = _program.flags_of("segment") if options.get("command") else GENERAL_FLAGS
    flags = {name: value for name, value in options.items() if name.replace("_", "-") in applicable}
    parameters = [f"--set={parameter_name(name, options)}={_program.to_text(value)}"
                  for name, value in options.items() if name not in flags and value is not None]
    return _program.to_flags("segment", flags, reserved=["out", "format"]) + parameters


def parameter_name(keyword: str, options: dict[str, object]) -> str:
    """Puts dashes for underscores, unless the method lists the keyword as it is: its min_size is not min-size."""
    if "_" in keyword and options["method"]:
        # If there is no such method, nothing is listed, and segment will say so.
        listed = _program.execute(["list", "--format=json", str(options["method"])]).stdout
        if any(row.get("parameter") == keyword for table in json.loads(listed or "[]") for row in table["rows"]):
            return keyword
    return keyword.replace("_", "-")


def to_pixels(image: Any) -> NDArray[Any]:
    """Returns rows × columns × channels that the program will read as the picture that the caller means."""
    if hasattr(image, "getbands") and image.mode not in PLAIN_PIL_MODES:
        raise Error(f'the PIL image has the mode {image.mode}, which is not plain grey, RGB or RGBA; '
                    'pass image.convert("RGB")')
    pixels = channels_last(to_array(image, "the image"))
    if pixels.shape[2] != 4 or pixels.dtype.name in ("uint8", "uint16"):
        return pixels
    # The program passes over the alpha of other types, so they are laid over white here.
    colours, alpha = pixels[..., :3], pixels[..., 3:]
    if (alpha == 1).all() or (alpha == 255).all():
        return colours
    if not ((0 <= pixels) & (pixels <= 1)).all():
        raise Error(f"the image is RGBA of type {pixels.dtype} with values outside 0..1, so its alpha has no known "
                    "scale; pass uint8, or floats on 0..1")
    over_white: NDArray[Any] = 1 - (1 - colours.astype(np.float64)) * alpha
    return over_white


def channels_last(image: NDArray[Any]) -> NDArray[Any]:
    """Returns rows × columns × channels, without spare axes."""
    pixels = image if image.ndim == 2 else image.squeeze()
    if pixels.size > 0 and pixels.ndim == 2:
        return pixels[..., np.newaxis]
    if pixels.size > 0 and pixels.ndim == 3:
        for axis in (2, 0):
            if pixels.shape[axis] in (3, 4):
                return np.moveaxis(pixels, axis, 2)
    raise Error(f"the image's shape is {image.shape}; pass one image, grey or with 3 or 4 channels last or first")


def encode_tiff(pixels: NDArray[Any]) -> bytes:
    """Writes an uncompressed TIFF. It holds any type of number, so the program decides what the values mean."""
    if pixels.dtype == bool:
        pixels = pixels.astype(np.float32)
    rows, columns, channels = pixels.shape
    header_size = 8
    tags = {
        256: columns,
        257: rows,
        258: 8 * pixels.itemsize,  # BitsPerSample
        262: 1 if channels == 1 else 2,  # PhotometricInterpretation: grey or RGB
        273: header_size,  # StripOffsets
        277: channels,
        279: pixels.nbytes,  # StripByteCounts
        **({338: 2} if channels == 4 else {}),  # ExtraSamples: plain alpha
        339: {"u": 1, "i": 2, "f": 3}[pixels.dtype.kind],  # SampleFormat
    }
    header = struct.pack("<2sHI", b"II", 42, header_size + pixels.nbytes)
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())  # Each is one LONG.
    directory = struct.pack("<H", len(tags)) + entries + bytes(4)
    return header + pixels.astype(pixels.dtype.newbyteorder("<")).tobytes() + directory


def decode_png(file: bytes) -> NDArray[np.int32]:
    """Reads the 16-bit grey PNG in which the program writes labels."""
    columns, rows = struct.unpack_from(">II", file, 16)
    at, compressed = 8, bytearray()
    while at < len(file):
        size, kind = struct.unpack_from(">I4s", file, at)
        if kind == b"IDAT":
            compressed += file[at + 8:at + 8 + size]
        at += size + 12
    lines = np.frombuffer(zlib.decompress(compressed), np.uint8).reshape(rows, 1 + 2 * columns)
    filters, residuals = lines[:, :1], lines[:, 1:].reshape(rows, columns, 2)

    # A row's filter predicts each byte from the pixels to the left and above, so a whole
    # diagonal can be decoded at once. Zeros lie above the image and to its left.
    decoded = np.zeros((rows + 1, columns + 1, 2), np.int32)
    for diagonal in range(rows + columns - 1):
        y = np.arange(max(0, diagonal - columns + 1), min(rows, diagonal + 1))
        x = diagonal - y
        left, above, corner = neighbours = np.stack([decoded[y + 1, x], decoded[y, x + 1], decoded[y, x]])
        paeth = np.choose(abs(left + above - corner - neighbours).argmin(axis=0), neighbours)
        predicted = np.choose(filters[y], [0, left, above, (left + above) // 2, paeth])
        decoded[y + 1, x + 1] = (residuals[y, x] + predicted) % 256
    return decoded[1:, 1:, 0] << 8 | decoded[1:, 1:, 1]
