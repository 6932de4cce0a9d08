"""The event models on cued grasps. docs/movement-events.md defines the figures."""

from statistics import fmean

from heed_bringup.bench.accuracy.case import Case, DataSet, Figures
from intent_classifiers.models import EVENT_MODELS, EVENT_NETWORKS

GRASPS, STILL = ("left_grasp", "right_grasp"), "still"
REACTION_S = 0.6  # the labels are cues; a hand and its rhythms follow them by about this much


def measure(case: Case) -> Figures:
    from intent_classifiers.events.scoring import event_scores

    takes = [case.predict(case.train("calibrate", "events"), "test")]
    scores, delayed = event_scores(takes), event_scores(takes, REACTION_S)

    def over_grasps(events: dict[str, dict[str, float]], figure: str) -> float | None:
        values = [events[grasp][figure] for grasp in GRASPS if grasp in events]
        return round(fmean(values), 4) if values else None

    return {
        **{f"auc_{event}": figures["auc"] for event, figures in scores.items()},
        "auc_grasps": over_grasps(scores, "auc"),
        "auc_grasps_delayed": over_grasps(delayed, "auc"),
        "accuracy": over_grasps(scores, "accuracy"),
        "accuracy_of_none": over_grasps(scores, "accuracy_of_none"),
    }


MOVEMENT = DataSet(
    tuple(EVENT_MODELS),
    measure,
    {f"auc_{name}": ".3f" for name in (*GRASPS, STILL, "grasps", "grasps_delayed")}
    | {"accuracy": ".1%", "accuracy_of_none": ".1%"},
    EVENT_NETWORKS,
)
