"""The default model: a ridge regression on each view, blended by how well each did on held-out stretches."""

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize
from scipy.special import expit

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.events import graphs
from intent_classifiers.events.examples import Examples
from intent_classifiers.events.views import Views
from intent_classifiers.events.windows import Windows
from intent_classifiers.export import checked
from intent_classifiers.part import Job

RIDGE_PENALTY = 40.0  # times a view's total variance, against a sum of squares over the examples
BLEND_PENALTY = 20.0  # examples overlap, and so are worth less than their number
TINY = 1e-12


def fit(_job: Job, examples: Examples, montage: Montage) -> bytes:
    sizes = [len(view) for view in Views(montage).apart(Windows(montage).silence)]
    centre = examples.inputs.mean(axis=0)
    views = np.split(examples.inputs - centre, np.cumsum(sizes)[:-1], axis=1)
    events, folds = examples.events.astype(float), examples.folds()
    held_out = np.zeros((len(views), *events.shape))
    for view, scores in zip(views, held_out, strict=True):
        for learnt, tested in folds:
            if learnt.any():
                scores[tested] = view[tested] @ _ridge(view[learnt], events[learnt])
    *shares, bias = np.transpose([*map(_blend, held_out.T, events.T)])
    weights = np.vstack([_ridge(view, events) * share for view, share in zip(views, shares, strict=True)])
    network = graphs.perceptron(centre, np.ones_like(centre), [(weights, bias)])
    return checked(network, lambda rows: expit((rows - centre) @ weights + bias), examples.samples)


def _ridge(view: NDArray, events: NDArray) -> NDArray:
    level = view - view.mean(axis=0, dtype=float)
    scatter = level.T @ level
    scatter[np.diag_indices_from(scatter)] += RIDGE_PENALTY * scatter.trace() / len(view) + TINY
    return linalg.solve(scatter, level.T @ events, assume_a="pos")


def _blend(scores: NDArray, happens: NDArray) -> NDArray:
    """A logistic regression's weights, then its bias. A view that did worse than chance is only ignored."""
    spread = scores.std(axis=0) + TINY
    table = np.column_stack([scores / spread, np.ones(len(scores))])
    penalty = np.append(np.full(len(spread), BLEND_PENALTY), 0.0)

    def loss(weights: NDArray) -> tuple[float, NDArray]:
        logits = table @ weights
        value = np.sum(np.logaddexp(0, logits) - happens * logits) + penalty @ weights**2 / 2
        return value, table.T @ (expit(logits) - happens) + penalty * weights

    bounds = [*[(0, None)] * len(spread), (None, None)]
    weights = optimize.minimize(loss, np.zeros(len(bounds)), jac=True, bounds=bounds).x
    return weights / np.append(spread, 1.0)
