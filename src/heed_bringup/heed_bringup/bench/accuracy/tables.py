"""From each person's figures to a set's table."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from heed_bringup.bench.accuracy.case import DataSet, Figures

COSTS = {"train_s": ".1f", "peak_mb": ".0f", "times_real_time": ".0f", "decision_ms": ".2f"}
_WIDEST = 12  # columns


def summary(people: Mapping[str, Figures], data_set: DataSet | None = None) -> dict[str, Any]:
    """Each figure's mean over the people who have it; for peak memory, the most; for a count, the sum."""
    combine: dict[str, Any] = {"peak_mb": max, **dict.fromkeys(data_set.counts if data_set else (), sum)}
    overall: dict[str, Any] = {}
    for name in dict.fromkeys(name for figures in people.values() for name in figures):
        values = [value for figures in people.values() if (value := figures.get(name)) is not None]
        overall[name] = round(combine.get(name, fmean)(values), 4) if values else None
    for name, pick in data_set.worst.items() if data_set else ():
        if known := {
            who: value for who, figures in people.items() if (value := figures.get(name)) is not None
        }:
            person = pick(known, key=known.get)
            overall.setdefault("worst", {})[name] = {"person": person, "value": known[person]}
    return {**overall, "people": dict(people)}


def table(name: str, data_set: DataSet, models: Mapping[str, Mapping[str, Any]]) -> str:
    from intent_classifiers.evaluation.text import aligned

    # A column that no model has is left out, and a wide table goes on below.
    known = [item for item in {**data_set.columns, **COSTS}.items() if _is_known(item[0], models)]
    size = len(known) if len(known) <= _WIDEST else _WIDEST // 2
    people = next(iter(models.values()))["people"]
    parts = (
        "\n".join(aligned(_rows(dict(known[at : at + size]), models))) for at in range(0, len(known), size)
    )
    return f"{name}: means over {', '.join(people)}\n" + "\n\n".join(parts)


def _is_known(column: str, models: Mapping[str, Mapping[str, Any]]) -> bool:
    return any(row.get(column) is not None for row in models.values())


def _rows(columns: Mapping[str, str], models: Mapping[str, Mapping[str, Any]]) -> list[list[str]]:
    rows = []
    for model, row in models.items():
        cells = ("-" if row.get(key) is None else format(row[key], kind) for key, kind in columns.items())
        rows.append([model, *cells])
        if (worst := row.get("worst", {})).keys() & columns:
            cells = (
                f"{worst[key]['value']:{kind}} {worst[key]['person']}" if key in worst else ""
                for key, kind in columns.items()
            )
            rows.append(["  worst", *cells])
    return [["model", *columns], *rows]
