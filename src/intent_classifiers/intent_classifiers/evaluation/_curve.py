"""Gestures obeyed against false commands, from a lenient model to a wary one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from heed_node.vocabulary import UNKNOWN
from intent_classifiers.evaluation.scores import Scores, score
from intent_classifiers.evaluation.text import aligned
from intent_classifiers.gesture.classifier import GestureClassifier, Judgement
from intent_classifiers.gesture.default.decision import Decider, Settings
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.gesture.model import Verdict
from intent_classifiers.models import DEFAULT
from intent_classifiers.profile import Profile
from intent_classifiers.timeline import Decision
from signal_sync.aligner import windows_of
from signal_sync.streams import Recording

# With a verifier, what is added to every margin. Without, the confidence that a command needs.
KNOBS = {
    "margins_raised_by": (-9.0, -6.0, -4.0, -2.0, 0.0, 2.0, 4.0, 6.0),
    "least_confidence": (0.0, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999),
}
FIGURES = {"obeyed": ".1%", "wrong": ".1%", "false_commands": "d", "false_commands_per_hour": ",.1f"}


@dataclass(frozen=True)
class _Moment:
    time: float
    judgement: Judgement
    verdict: Verdict | None  # none during a fault
    is_fresh: bool  # the model has just forgotten the past
    is_withheld: bool


def curve(profile: Profile, recordings: Sequence[Recording]) -> list[Scores]:
    """A row for each setting. That for 0 is the profile as it stands."""
    is_default = profile.require("gesture").model == DEFAULT
    settings = profile.settings("gesture", Settings) if is_default else None
    knob = "margins_raised_by" if settings and settings.margins else "least_confidence"
    takes = [([*_moments(profile, r)], r.labels) for r in recordings if r.muscle is not None]

    def decisions(moments: Sequence[_Moment], value: float) -> list[Decision]:
        if settings and settings.margins:
            margins = {gesture: margin + value for gesture, margin in settings.margins.items()}
            decided = _verified(moments, replace(settings, margins=margins), profile.manifest.window.period)
        else:
            decided = _confident(moments, value)
        return [{"time": moment.time, "gesture": name} for moment, name in zip(moments, decided, strict=True)]

    rows = []
    for value in KNOBS[knob]:
        scores = score([(decisions(moments, value), labels) for moments, labels in takes])
        rows.append({knob: value, **{name: scores.get(name) for name in FIGURES}})
    return rows


def in_words(rows: Sequence[Scores]) -> list[str]:
    def cell(name: str, value: float | None) -> str:
        return "-" if value is None else format(value, FIGURES.get(name, "g"))

    return aligned([list(rows[0]), *([cell(*item) for item in row.items()] for row in rows)])


def _moments(profile: Profile, recording: Recording) -> Iterator[_Moment]:
    classifier, doubt_until = GestureClassifier(profile), -math.inf
    for window in windows_of(recording, profile.manifest.window):
        judgement = classifier.step(window)
        is_fresh, doubt_until = classifier._doubt_until != doubt_until, classifier._doubt_until
        verdict = None if judgement.fault else classifier._verdict
        yield _Moment(window.time, judgement, verdict, is_fresh, window.time < doubt_until)


def _verified(moments: Sequence[_Moment], settings: Settings, period: float) -> Iterator[str]:
    decider = Decider(settings, period)
    for moment in moments:
        if moment.is_fresh:
            decider = Decider(settings, period)
        decided = (
            decider.step(moment.verdict.probabilities, moment.verdict.evidence) if moment.verdict else UNKNOWN
        )
        yield UNKNOWN if moment.is_withheld and is_command(decided) else decided


def _confident(moments: Sequence[_Moment], least: float) -> Iterator[str]:
    decided = UNKNOWN
    for judgement in (moment.judgement for moment in moments):
        may_begin = not is_command(judgement.gesture) or judgement.confidence >= least
        decided = judgement.gesture if may_begin or judgement.gesture == decided else UNKNOWN
        yield decided
