"""How well a score ranks one kind of moment above another."""

import numpy as np
from numpy.typing import ArrayLike


def auc(negatives: ArrayLike, positives: ArrayLike) -> float:
    """The chance that a positive scores above a negative, to four decimals. Neither kind may be absent."""
    from sklearn.metrics import roc_auc_score

    truth = np.repeat([0, 1], [np.size(negatives), np.size(positives)])
    return round(float(roc_auc_score(truth, np.append(negatives, positives))), 4)
