"""The published models that scikit-learn trains, on the spectra."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import AdaBoostClassifier, GradientBoostingClassifier, RandomForestRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPClassifier
from sklearn.tree import DecisionTreeClassifier

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.events import graphs
from intent_classifiers.events.examples import Examples
from intent_classifiers.export import checked
from intent_classifiers.part import Job

TREES = 100
NEIGHBOURS = 3
MLP_EPOCHS = 30
# These two keep a network within the size that a profile accepts, however long the recordings.
MOST_LEAVES = 512
MOST_KNOWN_BYTES = 32 * 2**20


def forest(job: Job, examples: Examples, _montage: Montage) -> bytes:
    """Regression on 0 and 1 splits as Gini's index does, and lets one forest serve events that overlap."""
    model = RandomForestRegressor(
        TREES, max_features="sqrt", max_leaf_nodes=MOST_LEAVES, random_state=job.seed
    ).fit(examples.inputs, _targets(examples))
    ensemble = [(tree.tree_, tree.tree_.value[:, :, 0] / TREES) for tree in model.estimators_]
    network = graphs.trees(ensemble, np.zeros(model.n_outputs_), model.n_features_in_, logits=False)
    return checked(network, model.predict, examples.samples)


def adaboost(job: Job, examples: Examples, _montage: Montage) -> bytes:
    def fit(happens: NDArray) -> AdaBoostClassifier:
        stump = DecisionTreeClassifier(max_depth=1, max_features="sqrt")
        model = AdaBoostClassifier(stump, n_estimators=TREES, random_state=job.seed)
        if model.get_params().get("algorithm") == "SAMME.R":  # the default before scikit-learn 1.6
            model.set_params(algorithm="SAMME")
        return model.fit(examples.inputs, happens)

    def votes(model: AdaBoostClassifier) -> list[tuple[Any, NDArray]]:
        shares = 2 * model.estimator_weights_ / model.estimator_weights_.sum()
        return [
            (stump.tree_, share * np.where(stump.tree_.value[:, 0].argmax(axis=1), 1, -1))
            for stump, share in zip(model.estimators_, shares, strict=False)  # a perfect stump is the last
        ]

    models = [*map(fit, examples.events.T)]
    return _boosted(models, votes, np.zeros(len(models)), examples)


def boosting(job: Job, examples: Examples, _montage: Montage) -> bytes:
    """scikit-learn's gradient boosting stands in for XGBoost."""

    def fit(happens: NDArray) -> GradientBoostingClassifier:
        model = GradientBoostingClassifier(n_estimators=TREES, max_features="sqrt", random_state=job.seed)
        return model.fit(examples.inputs, happens)

    def steps(model: GradientBoostingClassifier) -> list[tuple[Any, NDArray]]:
        return [(t.tree_, model.learning_rate * t.tree_.value[:, 0, 0]) for t in model.estimators_[:, 0]]

    shares = examples.events.mean(axis=0)
    return _boosted([*map(fit, examples.events.T)], steps, np.log(shares / (1 - shares)), examples)


def knn(_job: Job, examples: Examples, _montage: Montage) -> bytes:
    centre, spread = examples.scale
    size = examples.inputs.nbytes + 4 * examples.events.size
    kept = examples.rows(slice(None, None, math.ceil(size / MOST_KNOWN_BYTES)))
    known = (kept.inputs - centre) / spread
    model = KNeighborsRegressor(NEIGHBOURS).fit(known.astype(float), kept.events.astype(float))
    network = graphs.neighbours(centre, spread, known, kept.events, NEIGHBOURS)
    return checked(
        network, lambda rows: model.predict(((rows - centre) / spread).astype(float)), examples.samples
    )


def mlp(job: Job, examples: Examples, _montage: Montage) -> bytes:
    centre, spread = examples.scale
    model = MLPClassifier(max_iter=job.epochs or MLP_EPOCHS, random_state=job.seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model.fit((examples.inputs - centre) / spread, _targets(examples))
    network = graphs.perceptron(centre, spread, [*zip(model.coefs_, model.intercepts_, strict=True)])
    count = examples.events.shape[1]  # for one event, scikit-learn gives its absence first
    return checked(
        network, lambda rows: model.predict_proba((rows - centre) / spread)[:, -count:], examples.samples
    )


def _targets(examples: Examples) -> NDArray:
    """scikit-learn wants a single column as a vector."""
    return examples.events.astype(int).squeeze()


def _boosted(
    models: Sequence[Any],
    trees_of: Callable[[Any], list[tuple[Any, NDArray]]],
    base: NDArray,
    examples: Examples,
) -> bytes:
    """One network of each event's model. `trees_of` gives its trees, with the log odds of every node."""
    ensemble = [
        (tree, np.outer(values, own))
        for model, own in zip(models, np.eye(len(models)), strict=True)
        for tree, values in trees_of(model)
    ]
    return checked(
        graphs.trees(ensemble, base, examples.inputs.shape[1], logits=True),
        lambda rows: np.transpose([model.predict_proba(rows)[:, 1] for model in models]),
        examples.samples,
    )
