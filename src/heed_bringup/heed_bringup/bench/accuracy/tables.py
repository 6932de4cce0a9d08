"""From each person's figures to a set's table."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from heed_bringup.bench.accuracy.case import DataSet, Figures

COSTS = {"train_s": ".1f", "peak_mb": ".0f", "times_real_time": ".0f", "decision_ms": ".2f"}


def summary(people: Mapping[str, Figures]) -> dict[str, Any]:
    """Each figure's mean over the people who have it; for peak memory, the most."""
    overall: Figures = {}
    for name in dict.fromkeys(name for figures in people.values() for name in figures):
        values = [value for figures in people.values() if (value := figures.get(name)) is not None]
        overall[name] = round((max if name == "peak_mb" else fmean)(values), 4) if values else None
    return {**overall, "people": dict(people)}


def table(name: str, data_set: DataSet, models: Mapping[str, Mapping[str, Any]]) -> str:
    from intent_classifiers.evaluation.text import aligned

    columns = {**data_set.columns, **COSTS}
    rows = [
        [model, *("-" if row.get(key) is None else format(row[key], kind) for key, kind in columns.items())]
        for model, row in models.items()
    ]
    people = next(iter(models.values()))["people"]
    return "\n".join([f"{name}: means over {', '.join(people)}", *aligned([["model", *columns], *rows])])
