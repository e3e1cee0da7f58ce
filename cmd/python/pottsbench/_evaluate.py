"""Scores maps with the program's eval command."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, SupportsIndex, Union

from numpy.typing import ArrayLike

from . import _program
from ._files import Names, Scratch, save, to_id
from ._program import Error

Id = Union[str, SupportsIndex]
Folder = Union[str, "os.PathLike[str]"]
Truth = Union[Folder, Mapping[Any, Any]]

# These caveats only repeat the caller's own keywords, so they are no warnings.
ECHOES = ("Read ", "The protocol is not", "These rows have")
# These flags concern only what is read or written beside the scoring, so a check of the others leaves them out.
UNCHECKED = {"--out", "--force", "--beside", "--published", "--cache", "--no-cache", "--offline", "--baseline",
             "--update", "--exact", "--tolerance", "--image-tolerance", "--junit", "--summary"}


@dataclass(frozen=True)
class Scores:
    """The scores of a set of maps. One that the maps or the truth do not allow is None.

    ods       The boundary F-measure at the best threshold for the whole set.
    ois       The same, with each image at its own best threshold.
    ap        Average precision: the area under the precision-recall curve.
    covering  The covering of the true regions, at the best threshold for the whole set.
    warnings  What to know before quoting the scores. Each was also issued as a Python warning.
    tables    All that `pottsbench eval` prints: each table's rows by its name, each row keyed by column.
    """

    ods: float | None
    ois: float | None
    ap: float | None
    covering: float | None
    warnings: list[str]
    tables: dict[str, list[dict[str, Any]]] = field(repr=False)


def evaluate(maps: Folder | Mapping[Any, Any] | Iterable[tuple[Id, Any]], truth: Truth, **options: object) -> Scores:
    """Scores boundary maps, label maps or hierarchies by the Berkeley benchmark.

    maps     A mapping from ids to arrays or tensors, an iterable of (id, array) pairs, or a folder of files.
    truth    A data set's name such as "bsds500/val", a folder, or a mapping from ids to an
             annotator's array or a list of them.
    options  The flags of `pottsbench eval`, as in nms=True or max_dist=0.011.

    Raises Error unless every image of the truth is scored; partial=True allows fewer.
    """
    if isinstance(maps, (str, os.PathLike)):
        job = Job(truth, options, folder=os.fspath(maps))
        pairs: Iterable[object] = ()
    elif isinstance(maps, Iterable) and not hasattr(maps, "shape"):
        job = Job(truth, options)
        pairs = maps.items() if isinstance(maps, Mapping) else maps
    else:
        raise Error(f"maps is a {type(maps).__name__}; pass {{id: array}}, pairs of id and array, or a folder")
    try:
        for pair in pairs:
            if not isinstance(pair, (tuple, list)) or len(pair) != 2:
                raise Error("an item of maps is no pair; give each array its id, as (id, array)")
            job.add(*pair)
        return job.score("--no-cache")
    finally:
        job.scratch.remove()


class Evaluator:
    """Scores the maps of one epoch after another. Its arguments are those of evaluate().

    The maps wait in a temporary folder, and the annotators' own scores are kept there
    between epochs. The folder goes when the Evaluator does. Relative paths start from
    the working folder in which it was made.
    """

    def __init__(self, truth: Truth, **options: object) -> None:
        self._job = Job(truth, options)
        try:
            self._job.check()
        except BaseException:
            self._job.scratch.remove()
            raise
        self._owner = (os.getpid(), id(self))
        self._scored_ids: set[str] = set()

    def update(self, id: Id, map: ArrayLike) -> None:
        """Adds one image's map, as it is now. An id may come only once between resets."""
        self._own_job().add(id, map)

    def compute(self) -> Scores:
        """Scores the maps that were added since the last reset, and keeps them."""
        job = self._own_job()
        cache = job.scratch.path / "cache"
        earlier = set(cache.rglob("*"))
        scores = job.score(f"--cache={cache}")
        # Without a new image, all that the cache gained is about these maps, and would pile up with the epochs.
        if job.files.keys() <= self._scored_ids:
            for path in set(cache.rglob("*")) - earlier:
                if path.is_file():
                    path.unlink()
        self._scored_ids.update(job.files)
        return scores

    def reset(self) -> None:
        """Forgets the maps, for the next epoch."""
        self._own_job().clear()

    def _own_job(self) -> Job:
        if self._owner != (os.getpid(), id(self)):
            raise Error("this Evaluator is a copy, or came from another process; make a new one where it is used")
        return self._job


class Job:
    """The files and the flags for runs of eval. The maps are added one by one, unless they are in a folder."""

    def __init__(self, truth: Truth, options: dict[str, object], folder: str | None = None) -> None:
        if not isinstance(truth, (str, os.PathLike, Mapping)):
            raise Error(f"truth is a {type(truth).__name__}; pass a data set's name, a folder, or {{id: array}}")
        self.folder = folder
        self.cwd = os.getcwd()
        self.files: dict[str, Path] = {}  # of the maps, by id
        self.names = Names(free=folder is None and isinstance(truth, Mapping))
        self.chooses_cache = bool(options.get("cache") or options.get("no_cache"))
        self.chooses_images = any(options.get(keyword) is not None for keyword in ("ids", "id_list", "limit"))
        self.scratch = Scratch()
        try:
            if isinstance(truth, Mapping):
                truth = self._save_truth(truth)
            aliased = [id for name, id in self.names.ids.items() if name != id]
            if aliased and options.get("id_list") is not None:
                raise Error(f"id_list cannot name an id such as {aliased[0]!r} in a mapping of truth; pass ids=[...]")
            if options.get("ids") is not None:
                options["ids"] = [self._name_of_chosen(id) for id in _program.as_list(options["ids"])]
            options.update(truth=truth, no_cache=options.get("no_cache") or None)
            self.flags = _program.to_flags("eval", options, reserved=["pred", "format"])
        except BaseException:
            self.scratch.remove()
            raise

    def _name_of_chosen(self, id: object) -> str:
        return self.names.of(to_id(id)) if self.names.free else to_id(id)

    def _save_truth(self, truth: Mapping[Any, Any]) -> Path:
        if not truth:
            raise Error("truth is empty; give it an array for each id")
        root = self.scratch.path / "truth"
        for key, value in truth.items():
            id = to_id(key)
            folder = root / self.names.of(id)
            if folder.exists():
                raise Error(f"truth has the id {id!r} twice; give its annotators as one list")
            annotators = value if isinstance(value, (list, tuple)) else [value]
            if not annotators:
                raise Error(f"truth[{id!r}] has no annotator; give it an array, or leave it out")
            for number, annotator in enumerate(annotators):
                save(folder / f"annotator{number:06}.npy", annotator, f"truth[{id!r}]")
        return root

    def add(self, key: object, array: object) -> None:
        id = to_id(key)
        if id in self.files:
            raise Error(f"the id {id!r} has a map already; give each image once, and call reset() between epochs")
        path = self.scratch.path / "maps" / f"{self.names.of(id)}.npy"
        save(path, array, f"maps[{id!r}]")
        self.files[id] = path

    def clear(self) -> None:
        for path in self.scratch.path.glob("maps/*"):
            path.unlink()
        self.files.clear()

    def check(self) -> None:
        """Raises the errors that eval finds before it needs a map. It downloads and writes nothing."""
        maps = self.scratch.path / "maps"
        maps.mkdir()
        flags = [flag for flag in self.flags if flag.partition("=")[0] not in UNCHECKED]
        try:
            self._run([f"--pred={maps}", *flags, "--no-cache", "--offline"])
        except Error as error:
            if not re.search("holds no prediction|nothing was downloaded", str(error)):
                raise

    def score(self, cache_flag: str) -> Scores:
        """Runs eval, with the cache flag unless the caller gave one."""
        if self.folder is None and not self.files:
            raise Error("there are no maps to score; give at least one")
        maps = self.scratch.path / "maps" if self.folder is None else self.folder
        words = [f"--pred={maps}", *self.flags, *([] if self.chooses_cache else [cache_flag])]
        printed, lines = self._run(words)
        tables = json.loads(printed)
        # Standard error has progress too. Only the caveats on it are also notes of a table.
        notes = {note for table in tables for note in table["notes"]}
        doubts = [self._reword(line.removeprefix("warning: ")) for line in lines
                  if line.lower().startswith("warning") or line in notes and not line.startswith(ECHOES)]
        doubts += self._absent_truth(tables, doubts)
        for doubt in doubts:
            warnings.warn(doubt, stacklevel=3)
        rows = {table["name"]: table["rows"] for table in tables}
        boundaries, regions = rows["boundaries"][0], rows.get("regions", [{}])[0]
        return Scores(boundaries.get("ODS"), boundaries.get("OIS"), boundaries.get("AP"), regions.get("covering ODS"),
                      doubts, self._with_ids(rows))

    def _run(self, words: list[str]) -> tuple[str, list[str]]:
        if not os.path.isdir(self.cwd):
            raise Error(f"the working folder {self.cwd}, from which relative paths start, is gone; make it again")
        return _program.run("eval", words, self._reword, self.cwd)

    def _absent_truth(self, tables: list[dict[str, Any]], doubts: list[str]) -> list[str]:
        """Warns if only a part of the data set is installed, which the program says only in a table's title."""
        title = next(table["title"] for table in tables if table["name"] == "boundaries")
        count = re.search(r"\((\d+) of (\d+) (?:synthetic )?images\)", title)
        if not count or count[1] == count[2] or self.chooses_images:
            return []
        if any(f" of {count[2]} images have no prediction" in doubt for doubt in doubts):
            return []  # All the truth is there, and it is maps that are lacking.
        return [f"These scores are of only {count[1]} of the data set's {count[2]} images, since a part of it is "
                "not installed; install it whole, or choose the images with ids."]

    def _with_ids(self, tables: dict[str, list[dict[str, Any]]]) -> dict[str, list[dict[str, Any]]]:
        for row in tables.get("images", []):
            row["image"] = self.names.ids.get(row["image"], row["image"])
        return tables

    def _reword(self, message: str) -> str:
        """Puts keywords for flags, and the caller's ids for temporary files and aliases."""
        def id_of(name: str) -> str:
            return self.names.ids.get(name, name)

        root = re.escape(str(self.scratch.path)) + r"[/\\]"
        message = _program.to_keywords("eval", message)
        message = re.sub(rf"image \S+ \([^)]*\): (?={root})", "", message)  # The path that follows says it again.
        message = re.sub(root + r"maps[/\\](.+?)\.npy", lambda m: f"maps[{id_of(m[1])!r}]", message)
        message = re.sub(root + r"truth[/\\](.+?)[/\\]annotator(\d+)\.npy",
                         lambda m: f"truth[{id_of(m[1])!r}][{int(m[2])}]", message)
        message = re.sub(r"(truth\[.*\]: .*)save it in its own file, in a folder named for the image(.*)save one",
                         r"\1pass list(array), with the annotators on the first axis\2pass one", message)
        message = re.sub(root, "", message)
        if self.folder is None:
            message = re.sub(r"([^\s,]+)\.npy\b", lambda m: m[1] if m[1] in self.names.ids else m[0], message)
        return re.sub(r"[A-Za-z0-9]*~[0-9a-f]{16}", lambda m: id_of(m[0]), message)
