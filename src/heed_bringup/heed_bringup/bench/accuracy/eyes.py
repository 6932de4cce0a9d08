"""Closed eyes, on people whom the model has not seen. docs/accuracy.md defines the figures."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

from heed_bringup.bench.accuracy.case import Case, DataSet, Figures
from heed_node.errors import HeedError
from heed_node.vocabulary import ATTENTIVE, DISTRACTED, EYES_CLOSED
from intent_classifiers.models import DEFAULT
from signal_sync.streams import EEG, Label, Recording, joined

if TYPE_CHECKING:
    from intent_classifiers.distraction._eyes.learning import Lessons
    from intent_classifiers.distraction._eyes.shipped import EyesModel

SIGNS, UNCALIBRATED, EYE_TEST, FOUR = "signs", "no-calibration", "eye-test", "four-electrodes"
LIKE_A_MUSE = ("AF3", "AF4", "T7", "T8")
EYE_TEST_S = 12.0  # as in the guided calibration
SEAM_S = 1.0
LONG_CLOSURE_S = 1.0


@cache
def lessons_of(folder: Path) -> "Lessons":
    from heed_recordings.sources import read_recording
    from intent_classifiers.distraction._eyes.learning import Lessons, Person

    people = [path.parent for path in sorted(folder.glob("*/test"))]
    if not people:
        raise HeedError(f"{folder}: has no people's folders. docs/data-sets.md gives the layout.")
    return Lessons([Person.of(read_recording(p / "calibrate"), read_recording(p / "test")) for p in people])


def eyes(case: Case) -> Figures:
    from intent_classifiers.distraction._eyes.shipped import standing_in
    from intent_classifiers.distraction._limits import UNTESTED
    from intent_classifiers.evaluation.scores import score

    calibration, test = case.read("calibrate"), case.read("test")
    with standing_in(_model_without(case, test)):
        if case.model == UNCALIBRATED:
            decisions, labels = case.predict(case.blank_profile(), _one_after_another(calibration, test))
            ready = next((float(row["time"]) for row in decisions if not row["distracted"]), test.end)
            figures: Figures = {"ready_s": round(ready - calibration.start, 2)}
        else:
            takes = [calibration]
            if case.model == FOUR:
                takes, test = [_four(calibration)], _four(test)
            elif case.model == EYE_TEST:
                closure, test = _split_off_a_closure(test)
                takes.append(closure)
            profile = case.learn(takes, {"distraction": SIGNS if case.model == SIGNS else DEFAULT})
            section = profile.require("distraction")
            figures = {"warned": float(section.too_poor or section.limit not in ("", UNTESTED))}
            decisions, labels = case.predict(profile, test)
    scores = score([(decisions, labels)])
    missed = scores["flagged_while_distracted"] < 0.5
    return figures | {
        "auc": scores["auc"],
        "caught": scores["flagged_while_distracted"],
        "flagged_attentive": scores["flagged_while_attentive"],
        "under_half": float(missed),
        "under_half_unwarned": float(missed and not figures.get("warned")),
    }


def closures(case: Case) -> Figures:
    """The recording's open-eyed time gives the baseline. Its closures set nothing."""
    from intent_classifiers.distraction.detector import Detector
    from intent_classifiers.evaluation.scores import score

    take = case.read("")
    opened = replace(take, labels=tuple(label for label in take.labels if label.name == ATTENTIVE))
    profile = case.learn([opened], {"distraction": case.model})
    verdicts = list(Detector.load(profile).replay(take))
    spells = [label for label in take.labels if label.name == DISTRACTED]

    def delay(spell: Label) -> float | None:
        """A flag that was up already, or is for another sign, catches nothing."""
        rises = (b.time for a, b in pairwise(verdicts) if a.sign != b.sign == EYES_CLOSED)
        return next((time - spell.start for time in rises if spell.start < time <= spell.end), None)

    long = [delay(spell) for spell in spells if spell.end - spell.start > LONG_CLOSURE_S]
    delays = [round(seconds, 3) for seconds in long if seconds is not None]
    scores = score([case.predict(profile, take)])
    return {
        "closures": len(long),
        "closures_caught": len(delays),
        "median_s": median(delays) if delays else None,
        "slowest_s": max(delays, default=None),
        "caught": scores["flagged_while_distracted"],
        "flagged_attentive": scores["flagged_while_attentive"],
    }


def _model_without(case: Case, test: Recording) -> "EyesModel":
    from intent_classifiers.distraction._eyes.learning import digest_of
    from intent_classifiers.distraction._eyes.shipped import eyes_model

    shipped, digest = eyes_model(), digest_of(test)
    if case.model == SIGNS or digest not in shipped.facts.people:
        return shipped
    return lessons_of(case.person.parent).model(without=digest)


def _four(take: Recording) -> Recording:
    eeg = take.streams[EEG]
    values = eeg.values[:, [eeg.channels.index(name) for name in LIKE_A_MUSE]]
    return replace(take, streams={EEG: replace(eeg, values=values, channels=LIKE_A_MUSE)})


def _one_after_another(first: Recording, second: Recording) -> Recording:
    """With the labels of the second."""
    shift = first.end + SEAM_S - second.start
    eeg = joined([first.streams[EEG], second.streams[EEG].shifted(shift)])
    labels = tuple(Label(label.start + shift, label.end + shift, label.name) for label in second.labels)
    return Recording({EEG: eeg}, labels, second.source)


def _split_off_a_closure(test: Recording) -> tuple[Recording, Recording]:
    """The first seconds of closed eyes, and the test without a label on them."""
    spell = next(label for label in test.labels if label.name == DISTRACTED)
    cut = spell.start + EYE_TEST_S
    closure = {EEG: test.streams[EEG].between(spell.start, cut)}
    rest = tuple(replace(label, start=cut) if label is spell else label for label in test.labels)
    return Recording(closure, (Label(spell.start, cut, EYES_CLOSED),), test.source), replace(
        test, labels=rest
    )


EYES = DataSet(
    (DEFAULT, SIGNS, UNCALIBRATED, EYE_TEST, FOUR),
    eyes,
    {"auc": ".3f", "caught": ".1%", "flagged_attentive": ".1%"}
    | dict.fromkeys(("under_half", "warned", "under_half_unwarned"), ".0f")
    | {"ready_s": ".1f"},
    worst={"auc": min, "caught": min, "flagged_attentive": max, "ready_s": max},
    counts=("under_half", "warned", "under_half_unwarned"),
)
CLOSURES = DataSet(
    (DEFAULT, SIGNS),
    closures,
    {"closures": ".0f", "closures_caught": ".0f", "median_s": ".2f", "slowest_s": ".2f"}
    | {"caught": ".1%", "flagged_attentive": ".1%"},
)
