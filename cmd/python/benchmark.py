"""Times the module beside the command line, with suppression on two cores: benchmark.py MAPS

MAPS holds a PNG for each image of bsds500/train. Each is scored as a network would give it, in float32.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import pottsbench

TRUTH = "bsds500/train"
Maps = dict[str, NDArray[np.float32]]


def epochs(folder: Path) -> Iterator[Maps]:
    """Adds new noise to each epoch's maps, so that no score can come from a cache."""
    random = np.random.default_rng(0)
    greys = {path.stem: np.asarray(Image.open(path)) for path in sorted(folder.glob("*.png"))}
    while True:
        yield {id: ((grey + random.random(grey.shape)) / 256).astype(np.float32) for id, grey in greys.items()}


def command_line(folder: str) -> float:
    flags = [f"--pred={folder}", f"--truth={TRUTH}", "--nms", "--workers=2", "--no-cache", "--format=json"]
    tables = json.loads(subprocess.check_output([os.environ["POTTSBENCH_PROGRAM"], "eval", *flags]))
    return float(tables[0]["rows"][0]["ODS"])


def epoch(meter: pottsbench.Evaluator, maps: Maps) -> float | None:
    for id, edges in maps.items():
        meter.update(id, edges)
    ods = meter.compute().ods
    meter.reset()
    return ods


def report(name: str, work: Callable[[], float | None]) -> None:
    start, cpu_start = time.perf_counter(), sum(os.times()[:4])
    ods = work()
    print(f"| {name} | {time.perf_counter() - start:.2f} | {sum(os.times()[:4]) - cpu_start:.2f} | {ods} |", flush=True)


def main(folder: Path) -> None:
    series = epochs(folder)
    first, second, third = next(series), next(series), next(series)
    print(f"| {len(first)} thick maps | seconds | CPU seconds | ODS |\n|---|---:|---:|---|")
    with tempfile.TemporaryDirectory() as saved:
        for id, edges in first.items():
            np.save(Path(saved, id), edges)
        report("`pottsbench eval`", lambda: command_line(saved))
    report("`evaluate`", lambda: pottsbench.evaluate(first, TRUTH, nms=True, workers=2).ods)
    meter = pottsbench.Evaluator(TRUTH, nms=True, workers=2)
    report("`Evaluator`, epoch 1", lambda: epoch(meter, first))
    report("`Evaluator`, epoch 2", lambda: epoch(meter, second))
    report("`Evaluator`, epoch 3", lambda: epoch(meter, third))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
