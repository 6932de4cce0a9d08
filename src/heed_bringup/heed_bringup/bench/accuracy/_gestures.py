"""The sets of arm gestures."""

from typing import TYPE_CHECKING

from heed_bringup.bench.accuracy.case import Case, Figures

if TYPE_CHECKING:
    from intent_classifiers.evaluation.scores import Scores
    from intent_classifiers.profile import Profile

CALIBRATE, TEST = "calibrate", "test"


def gestures(case: Case) -> Figures:
    profile = case.train(CALIBRATE, "gesture")
    return _score(case, profile, TEST) | _epochs(profile)


def flicks(case: Case) -> Figures:
    """A figure is left out where the person lacks its take."""
    profile = case.train(CALIBRATE, "gesture")
    refitted = case.train("refit", "gesture", base=profile)
    figures = _score(case, profile, TEST) | _epochs(profile)
    figures["false_commands_per_hour"] = _score(case, profile, "everyday").get("false_commands_per_hour")
    if untaught := _score(case, profile, "untaught"):
        figures["untaught_per_100"] = 100 * untaught["false_commands"] / len(case.read("untaught").labels)
    tests = {
        "next_day": (refitted, "next-day"),
        "positions": (refitted, "positions"),
        "no_refit": (profile, "next-day"),
    }
    for name, (flown, take) in tests.items():
        scores = _score(case, flown, take)
        figures |= {f"{name}_{kind}": scores.get(kind) for kind in ("obeyed", "wrong")}
    return figures


def _score(case: Case, profile: "Profile", take: str) -> "Scores":
    from intent_classifiers.evaluation.scores import score

    return score([case.predict(profile, take)]) if (case.person / take).exists() else {}


def _epochs(profile: "Profile") -> Figures:
    return {"epochs": profile.require("gesture").settings.get("epochs")}
