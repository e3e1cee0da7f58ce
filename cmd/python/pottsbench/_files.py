"""Puts arrays where the program can read them, and takes them away again."""

from __future__ import annotations

import hashlib
import operator
import os
import re
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._program import Error

WINDOWS_REFUSES = re.compile(r'.*[<>:"\\|?*]|(con|prn|aux|nul|com\d|lpt\d) *(\.|$)|.*[. ]$', re.IGNORECASE)
NO_FILE_NAME = re.compile(r"$|\.|.*[/\x00-\x1f\ud800-\udfff]")
PLAIN_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,99}")
# In a folder of truth, the program takes subfolders of these names for the layout of a public data set.
LAYOUT_WORDS = {"bsds500", "color", "data", "groundtruth", "human", "newsegmentations_mats", "test", "train", "val"}


class Scratch:
    """A temporary folder, which is removed by remove(), by garbage collection or at exit."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="pottsbench-")).absolute()
        self.remove = weakref.finalize(self, remove_if_owner, self.path, os.getpid())


def remove_if_owner(folder: Path, owner: int) -> None:
    # A forked child, such as a DataLoader's worker, inherits the object but must leave the folder alone.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def to_id(value: Any) -> str:
    """Takes text, or any whole number, such as the tensor that a DataLoader makes of one."""
    try:
        return str(value) if isinstance(value, str) else str(operator.index(value))
    except TypeError:
        raise Error(f"the id {value!r:.80} is neither a string nor a whole number; give one id for each map") from None


class Names:
    """Gives each id the name of its files: the id itself where that is safe, and else an alias.

    Names are free if the module writes both the maps and the truth. Otherwise they
    must match the user's files, so only an id that no file can bear gets an alias.
    """

    def __init__(self, free: bool) -> None:
        self.free = free
        self.ids: dict[str, str] = {}  # by name
        self._first_spellings: dict[str, str] = {}  # by id in lower case, since some systems ignore case

    def of(self, id: str) -> str:
        name = id
        if not self._is_safe(id):
            digest = hashlib.sha256(id.encode(errors="surrogatepass")).hexdigest()
            name = f"{re.sub('[^A-Za-z0-9]', '0', id[:40])}~{digest[:16]}"
        self.ids[name] = id
        return name

    def _is_safe(self, id: str) -> bool:
        if not self.free:
            return not (NO_FILE_NAME.match(id) or os.name == "nt" and WINDOWS_REFUSES.match(id))
        has_twin = self._first_spellings.setdefault(id.lower(), id) != id
        is_taken = has_twin or id.lower() in LAYOUT_WORDS or WINDOWS_REFUSES.match(id)
        return bool(PLAIN_NAME.fullmatch(id)) and not is_taken


def to_array(value: Any, what: str) -> NDArray[Any]:
    """Returns a tensor's or an array-like's numbers, unchanged. what names it in errors."""
    if np.ma.is_masked(value):
        raise Error(f"{what} has masked values; fill them")
    try:
        if hasattr(value, "detach"):
            value = value.detach().cpu()
            if str(value.dtype).endswith("bfloat16"):  # NumPy lacks this type, and float32 holds it exactly.
                value = value.float()
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise Error(f"{what} cannot be read as an array: {error}") from error
    if array.dtype.kind not in "biuf":
        raise Error(f"{what} is a {type(value).__name__} of type {array.dtype}; pass an array of real numbers")
    return array


def save(path: Path, value: object, what: str) -> None:
    """Writes a new .npy file, whole or not at all."""
    array = to_array(value, what)
    draft = path.with_name(".draft")  # The program passes over hidden files.
    try:
        if path.exists():
            raise Error(f"{what} and another id are the same file name on this system; rename one")
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            np.save(file, array)
        draft.replace(path)
    except OSError as error:
        raise Error(f"{what} could not be written to a temporary file: {error.strerror or error}; "
                    "if the disk is full, set TMPDIR to another") from error
