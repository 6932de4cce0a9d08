"""What is trained and scored on each set. A new set needs an entry in SETS."""

from typing import TYPE_CHECKING

from heed_bringup.bench.accuracy.case import PRETRAINED, Case, DataSet, Figures
from heed_bringup.bench.accuracy.eyes import CLOSURES, EYES
from heed_bringup.bench.accuracy.movement import MOVEMENT
from intent_classifiers.models import DEFAULT, DISTRACTION_MODELS, GESTURE_MODELS

if TYPE_CHECKING:
    from intent_classifiers.evaluation.scores import Scores, Take

PERCENT, COUNT, DECIMAL = ".1%", ",.0f", ".2f"
CALIBRATE, TEST = "calibrate", "test"
EMG_MODELS, EMG_NETWORKS = (*GESTURE_MODELS, PRETRAINED), ("lstm", "cnn", PRETRAINED)


def flicks(case: Case) -> Figures:
    profile = case.train(CALIBRATE, "gesture")
    everyday = _score(case.predict(profile, "everyday"))
    next_day = _score(case.predict(case.train("refit", "gesture", base=profile), "next-day"))
    return _score(case.predict(profile, TEST)) | {
        "false_commands_per_hour": everyday.get("false_commands_per_hour"),
        "next_day_obeyed": next_day.get("obeyed"),
        "next_day_wrong": next_day.get("wrong"),
    }


def gestures(case: Case) -> Figures:
    return _score(case.predict(case.train(CALIBRATE, "gesture"), TEST))


def attention(case: Case) -> Figures:
    profile = case.train(CALIBRATE, "distraction")
    attentive = case.predict(profile, "attentive")
    figures: Figures = {"flagged_attentive": _score(attentive).get("flagged_while_attentive")}
    for take, name in (("eyes-closed", "eyes_closed"), ("dual-task", "dual_task")):
        scores = _score(attentive, case.predict(profile, take))
        figures[f"auc_{name}"] = scores.get("auc")
        figures[f"flagged_{name}"] = scores.get("flagged_while_distracted")
    return figures


def concentration(case: Case) -> Figures:
    profile = case.train(CALIBRATE)
    return _score(case.predict(profile, TEST)) | {"usable": float(profile.require("concentration").usable)}


def _score(*takes: "Take") -> "Scores":
    from intent_classifiers.evaluation.scores import score

    return score(takes)


def _percent(*names: str) -> dict[str, str]:
    return dict.fromkeys(names, PERCENT)


SETS = {
    "flicks": DataSet(
        EMG_MODELS,
        flicks,
        _percent("obeyed", "wrong")
        | {"delay_s": DECIMAL, "false_commands_per_hour": COUNT}
        | _percent("next_day_obeyed", "next_day_wrong"),
        EMG_NETWORKS,
    ),
    "holds": DataSet(EMG_MODELS, gestures, _percent("held", "obeyed", "wrong"), EMG_NETWORKS),
    "signs": DataSet(EMG_MODELS, gestures, _percent("named", "obeyed", "wrong"), EMG_NETWORKS),
    "mmg": DataSet(
        tuple(GESTURE_MODELS),
        gestures,
        _percent("named", "obeyed", "wrong") | {"false_commands_per_hour": COUNT},
        ("lstm", "cnn"),
    ),
    "attention": DataSet(
        tuple(DISTRACTION_MODELS),
        attention,
        {"auc_eyes_closed": DECIMAL, "auc_dual_task": DECIMAL}
        | _percent("flagged_attentive", "flagged_eyes_closed", "flagged_dual_task"),
        ("autoencoder",),
        worst={
            "auc_eyes_closed": min,
            "auc_dual_task": min,
            "flagged_attentive": max,
            "flagged_eyes_closed": min,
        },
    ),
    "eyes": EYES,
    "closures": CLOSURES,
    "concentration": DataSet(
        (DEFAULT,), concentration, _percent("concentration_accuracy", "concentrating_while_resting", "usable")
    ),
    "movement": MOVEMENT,
}
