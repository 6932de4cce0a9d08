"""Scores over one or more recordings. docs/scores.md defines each."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any

from heed_node.vocabulary import ATTENTIVE, CONCENTRATING, DISTRACTED, RESTING, UNKNOWN
from intent_classifiers.evaluation.ranking import auc
from intent_classifiers.evaluation.responses import NO_COMMAND, Response, responses
from intent_classifiers.evaluation.table import SETTLE_S, Table
from intent_classifiers.events.scoring import event_scores
from intent_classifiers.gesture.labels import is_command, ordered
from intent_classifiers.timeline import Decision
from signal_sync.streams import Label

# A recording's timeline, and its labels in time order.
Take = tuple[Sequence[Decision], Sequence[Label]]
# A score is None where there was nothing to take it from.
Scores = dict[str, Any]

HOUR_S = 3600


def score(takes: Sequence[Take]) -> Scores:
    """The takes are pooled. Each part is scored that both made decisions and has labels."""
    tables = [(Table(decisions), labels) for decisions, labels in takes]
    cues = [response for table, labels in tables for response in responses(table, labels)]

    def during(state: str, column: str) -> list[Any]:
        return [
            value
            for table, labels in tables
            if table.has(column)
            for label in labels
            if label.name == state
            for value in table.values(column, label.start + SETTLE_S, label.end)
        ]

    scores = _gesture_scores(cues) if cues else {}
    flags = {state: during(state, "distracted") for state in (ATTENTIVE, DISTRACTED)}
    if any(flags.values()):
        scores |= {f"flagged_while_{state}": _share(map(bool, flags[state])) for state in flags}
        scores["auc"] = _auc(during(ATTENTIVE, "distraction"), during(DISTRACTED, "distraction"))
    resting, concentrating = (during(state, "concentrating") for state in (RESTING, CONCENTRATING))
    if resting or concentrating:
        right = [*(not flag for flag in resting), *map(bool, concentrating)]
        scores["concentration_accuracy"] = _share(right)
        scores["concentrating_while_resting"] = _share(map(bool, resting))
    if events := event_scores(takes):
        scores["events"] = events
    return scores


def _gesture_scores(cues: Sequence[Response]) -> Scores:
    made = [response for response in cues if is_command(response.cue.name)]
    idle = [response for response in cues if not is_command(response.cue.name)]
    delays = [response.delay for response in made if response.delay is not None]
    false_commands = sum(len(response.commands) for response in idle)
    idle_hours = sum(response.cue.end - response.cue.start for response in idle) / HOUR_S
    return {
        "cues": len(made),
        "obeyed": _share(r.result == r.cue.name for r in made),
        "wrong": _share(r.result not in (r.cue.name, NO_COMMAND) for r in made),
        "named": _share(r.commonest == r.cue.name for r in made),
        "held": _share(gesture == r.cue.name for r in cues if r.cue.name != UNKNOWN for gesture in r.settled),
        "delay_s": round(median(delays), 3) if delays else None,
        "false_commands": false_commands,
        "idle_hours": round(idle_hours, 4),
        "false_commands_per_hour": round(false_commands / idle_hours, 1) if idle_hours else None,
        "confusion": _confusion(cues),
    }


def _confusion(cues: Sequence[Response]) -> dict[str, dict[str, int]]:
    """For each gesture that was cued, how many of its cues had each result."""
    counts = Counter((response.cue.name, response.result) for response in cues)
    cued = {name for name, _ in counts}
    names = ordered({name for pair in counts for name in pair} - {NO_COMMAND})
    results = [*filter(is_command, names), NO_COMMAND]
    return {name: {result: counts[name, result] for result in results} for name in names if name in cued}


def _share(flags: Iterable[bool]) -> float | None:
    counts = Counter(flags)
    return round(counts[True] / counts.total(), 4) if counts else None


def _auc(attentive: Sequence[float | None], distracted: Sequence[float | None]) -> float | None:
    negatives, positives = ([grade for grade in run if grade is not None] for run in (attentive, distracted))
    return auc(negatives, positives) if negatives and positives else None
