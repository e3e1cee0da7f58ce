"""The Berkeley segmentation benchmark, for NumPy arrays and PyTorch tensors.

    scores = pottsbench.evaluate({"101085": edges}, truth="bsds500/val", recipe="hed", partial=True)
    labels = pottsbench.segment(image, method="potts-learned")

The module scores nothing itself: it hands the arrays to the pottsbench program.
Keywords are that program's flags, with underscores for dashes.
"""

from ._evaluate import Evaluator, Scores, evaluate
from ._program import Error
from ._segment import segment

__all__ = ["Error", "Evaluator", "Scores", "evaluate", "segment"]
