"""Uses an installed wheel. .ci/install runs it in each virtual environment."""
import sys
from pathlib import Path

import numpy as np

import pottsbench

assert Path(pottsbench.__file__).is_relative_to(sys.prefix)
halves = np.zeros((40, 60), np.uint8)
halves[:, 30:] = 200
labels = pottsbench.segment(halves)
scores = pottsbench.evaluate({"a": labels}, truth={"a": halves}, kind="labels", truth_kind="labels")
assert (scores.ods, scores.covering) == (1, 1), scores
