"""The sets of arm gestures."""

from dataclasses import replace
from typing import TYPE_CHECKING

from heed_bringup.bench.accuracy.case import Case, Figures
from heed_node.vocabulary import MOVEMENTS
from intent_classifiers.models import DEFAULT

if TYPE_CHECKING:
    from intent_classifiers.evaluation.scores import Scores
    from intent_classifiers.profile import Profile
    from signal_sync.streams import Recording

CALIBRATE, TEST = "calibrate", "test"


def gestures(case: Case) -> Figures:
    profile = case.train(CALIBRATE, "gesture")
    return _score(case, profile, TEST) | _epochs(profile)


def flicks(case: Case) -> Figures:
    """A figure is left out where the person lacks its take."""
    profile = case.train(CALIBRATE, "gesture")
    refitted = case.train("refit", "gesture", base=profile)
    test = _score(case, profile, TEST)
    figures = test | _epochs(profile) | _false_commands(case, profile)
    figures["estimated_per_hour"] = profile.require("gesture").scores.get("false_per_hour")
    tests = {
        "next_day": (refitted, "next-day"),
        "positions": (refitted, "positions"),
        "no_refit": (profile, "next-day"),
    }
    for name, (flown, take) in tests.items():
        scores = _score(case, flown, take)
        figures |= {f"{name}_{kind}": scores.get(kind) for kind in ("obeyed", "wrong")}
    if case.model == DEFAULT:
        figures |= _refits(case, profile, refitted) | _locked(case, profile, test)
    return figures


def _refits(case: Case, profile: "Profile", refitted: "Profile") -> Figures:
    """What a refit's leniency costs, and what one round of the gestures is worth."""
    scores = _score(case, case.learn([_first_round(case.read("refit"))], {}, profile), "next-day")
    false = _false_commands(case, refitted)
    return {f"refit_{name}": value for name, value in false.items()} | {
        f"one_round_{kind}": scores.get(kind) for kind in ("obeyed", "wrong")
    }


def _first_round(recording: "Recording") -> "Recording":
    """The first cue of each gesture, end to end."""
    from signal_sync.streams import EMG, Label, joined

    firsts = {label.name: label for label in reversed(recording.labels)}
    takes, labels, start = [], [], 0.0
    for cue in sorted(firsts.values(), key=lambda label: label.start):
        take = recording.streams[EMG].between(cue.start, cue.end)
        takes.append(replace(take, times=take.times - cue.start + start))
        labels.append(Label(start, start := start + cue.end - cue.start, cue.name))
    return replace(recording, streams={EMG: joined(takes)}, labels=tuple(labels))


def _locked(case: Case, profile: "Profile", test: "Scores") -> Figures:
    """At the drone, with the gesture that training found furthest from other use as the wake gesture."""
    from heed._consequences import consequences

    section = profile.require("gesture")
    choices = [gesture for gesture, command in section.commands.items() if command in MOVEMENTS]
    wake = min(choices, key=lambda gesture: section.scores.get(f"near_misses_per_hour.{gesture}", 0))
    drone = consequences(profile, [case.read("everyday")], wake)
    results = test["confusion"][wake]
    return {
        "wake_obeyed": results[wake] / sum(results.values()),
        "locked_moves_per_hour": drone["unbidden_moves_per_hour"],
        "locked_takeoffs": drone["unbidden_takeoffs"],
    }


def _false_commands(case: Case, profile: "Profile") -> Figures:
    figures = {"false_commands_per_hour": _score(case, profile, "everyday").get("false_commands_per_hour")}
    if untaught := _score(case, profile, "untaught"):
        figures["untaught_per_100"] = 100 * untaught["false_commands"] / len(case.read("untaught").labels)
    return figures


def _score(case: Case, profile: "Profile", take: str) -> "Scores":
    from intent_classifiers.evaluation.scores import score

    return score([case.predict(profile, take)]) if (case.person / take).exists() else {}


def _epochs(profile: "Profile") -> Figures:
    return {"epochs": profile.require("gesture").settings.get("epochs")}
