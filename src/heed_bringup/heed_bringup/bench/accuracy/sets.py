"""What is trained and scored on each set. A new set needs an entry in SETS."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from heed_bringup.bench.accuracy._gestures import CALIBRATE, TEST, flicks, gestures
from heed_bringup.bench.accuracy.case import PRETRAINED, Case, DataSet, Figures
from heed_bringup.bench.accuracy.eyes import CLOSURES, EYES
from heed_bringup.bench.accuracy.movement import MOVEMENT
from intent_classifiers.models import DEFAULT, DISTRACTION_MODELS, GESTURE_MODELS

if TYPE_CHECKING:
    from intent_classifiers.evaluation.scores import Scores, Take

PERCENT, COUNT, DECIMAL = ".1%", ",.0f", ".2f"
EMG_MODELS, EMG_NETWORKS = (*GESTURE_MODELS, PRETRAINED), ("lstm", "cnn", PRETRAINED)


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


def _arm(measure: Callable[[Case], Figures], columns: dict[str, str], emg: bool = True) -> DataSet:
    """The worst person has the least of what is good, and the most of anything else."""
    worst = {name: min if name.endswith(("obeyed", "held", "named")) else max for name in columns}
    models, networks = (EMG_MODELS, EMG_NETWORKS) if emg else (tuple(GESTURE_MODELS), ("lstm", "cnn"))
    return DataSet(models, measure, columns | {"epochs": COUNT}, networks, worst, ("locked_takeoffs",))


SETS = {
    "flicks": _arm(
        flicks,
        _percent("obeyed", "wrong")
        | {"delay_s": DECIMAL, "false_commands_per_hour": COUNT, "untaught_per_100": COUNT}
        | _percent("next_day_obeyed", "next_day_wrong", "positions_obeyed", "positions_wrong")
        | _percent("no_refit_obeyed", "no_refit_wrong", "one_round_obeyed", "one_round_wrong")
        | dict.fromkeys(
            ("refit_false_commands_per_hour", "refit_untaught_per_100", "estimated_per_hour"), COUNT
        )
        | {"wake_obeyed": PERCENT, "locked_moves_per_hour": ".1f", "locked_takeoffs": COUNT},
    ),
    "shifted": _arm(gestures, _percent("obeyed", "wrong")),
    "holds": _arm(gestures, _percent("held", "obeyed", "wrong")),
    "signs": _arm(gestures, _percent("named", "obeyed", "wrong")),
    "mmg": _arm(
        gestures, _percent("named", "obeyed", "wrong") | {"false_commands_per_hour": COUNT}, emg=False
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
