"""How well probabilities match events. Each decision counts once; an event stands against all other time."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.survey import under
from intent_classifiers.evaluation.ranking import auc
from intent_classifiers.events.section import COLUMN_PREFIX
from signal_sync.streams import Label

# A recording's timeline, and its labels.
Take = tuple[Sequence[Mapping[str, Any]], Sequence[Label]]


def figures(happens: NDArray[np.bool_], probabilities: NDArray) -> dict[str, float]:
    """For one event, which must both happen and not."""
    return {
        "auc": auc(probabilities[~happens], probabilities[happens]),
        "accuracy": round(float(np.mean((probabilities > 0.5) == happens)), 4),
        "accuracy_of_none": round(float(np.mean(~happens)), 4),
    }


def event_scores(takes: Sequence[Take], delay: float = 0.0) -> dict[str, dict[str, float]]:
    """The figures of each event that can be scored, with its labels moved `delay` seconds later."""
    columns = dict.fromkeys(name for table, _ in takes for row in table[-1:] for name in row)
    scores = {}
    for column in (name for name in columns if name.startswith(COLUMN_PREFIX)):
        event, truths, probabilities = column.removeprefix(COLUMN_PREFIX), [], []
        for table, labels in takes:
            decided = [row for row in table if labels and not math.isnan(row.get(column, math.nan))]
            truths += under(labels, event, np.array([row["time"] for row in decided]) - delay).tolist()
            probabilities += [row[column] for row in decided]
        if len(set(truths)) > 1:
            scores[event] = figures(np.array(truths), np.array(probabilities))
    return scores
