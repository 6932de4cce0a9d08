"""The accuracy benchmark's EEG sets, on real people: every column is filled from the right take."""

from collections import defaultdict
from dataclasses import replace
from statistics import fmean

import pytest

from heed_bringup.bench.accuracy import eyes
from heed_bringup.bench.accuracy.case import Case
from heed_bringup.bench.accuracy.sets import SETS
from heed_bringup.bench.accuracy.tables import summary, table
from intent_classifiers.distraction import training
from intent_classifiers.distraction._eyes.shipped import eyes_model

pytestmark = pytest.mark.heavy


class Shortened(Case):
    """A minute of each take that is scored. `heed bench accuracy` measures them whole."""

    def read(self, take):
        whole = super().read(take)
        end = whole.end if take == "calibrate" else whole.start + 60
        return replace(whole, streams={name: each.between(-1, end) for name, each in whole.streams.items()})


@pytest.fixture
def measure(datasets, tmp_path):
    def run(name, person="p01", kind=Case):
        (tmp_path / person).mkdir()
        figures = SETS[name].measure(kind(datasets / name / person, "default", None, tmp_path / person))
        assert all(0 <= figures[column] <= 1 for column in SETS[name].columns)
        return figures

    return run


def test_closed_eyes_stand_out_more_than_a_second_task(measure, datasets, monkeypatch):
    # Training's own report replays the whole calibration, and has no bearing on the detector.
    monkeypatch.setattr(training, "_held_out", lambda *_: defaultdict(list))
    for report in ("with_report", "with_eye_test"):
        monkeypatch.setattr(training, report, lambda section, *_: section)
    people = [
        measure("attention", each.name, Shortened) for each in sorted((datasets / "attention").iterdir())
    ]
    means = {column: fmean(person[column] for person in people) for column in SETS["attention"].columns}
    assert means["auc_eyes_closed"] >= 0.90
    assert means["auc_dual_task"] >= 0.75
    assert means["flagged_attentive"] <= 0.15
    assert means["flagged_eyes_closed"] >= 0.80
    figures = people[0]
    assert figures["auc_eyes_closed"] > figures["auc_dual_task"] > 0.6
    assert figures["flagged_eyes_closed"] > 0.5 > figures["flagged_attentive"]


def test_concentration_is_told_from_rest(measure):
    figures = measure("concentration")
    assert figures["concentration_accuracy"] > 0.9
    assert figures["concentrating_while_resting"] < 0.1
    assert figures["usable"] == 1


def test_grasps_are_found_best_when_the_labels_allow_for_reaction_time(measure):
    figures = measure("movement")
    assert figures["auc_grasps_delayed"] >= 0.75
    assert figures["auc_grasps_delayed"] > figures["auc_grasps"] > 0.6
    assert figures["auc_grasps"] == pytest.approx(
        (figures["auc_left_grasp"] + figures["auc_right_grasp"]) / 2, abs=1e-3
    )


def test_short_closures_are_caught_before_alpha_could_show_them(datasets, tmp_path):
    figures = SETS["closures"].measure(Case(datasets / "closures" / "p01", "default", None, tmp_path))
    assert figures["closures"] == 7
    assert figures["closures_caught"] >= 4
    assert figures["median_s"] < 0.7


def test_nobody_is_measured_by_a_model_that_has_learnt_from_them(datasets, tmp_path, monkeypatch):
    left_out = []

    class Lessons:
        def model(self, without):
            left_out.append(without)
            return eyes_model()

    monkeypatch.setattr(eyes, "lessons_of", lambda _: Lessons())
    figures = SETS["eyes"].measure(Case(datasets / "eyes" / "p03", "no-calibration", None, tmp_path))
    assert left_out == [eyes_model().facts.people[1]]
    assert 20 < figures["ready_s"] < 22
    assert figures["caught"] > 0.5 > figures["flagged_attentive"]


def test_the_table_counts_people_and_names_the_worst():
    people = {
        "clear": {"auc": 1.0, "flagged_attentive": 0.2, "under_half": 0.0},
        "faint": {"auc": 0.6, "flagged_attentive": 0.0, "under_half": 1.0},
    }
    *_, means, worst = table("eyes", SETS["eyes"], {"default": summary(people, SETS["eyes"])}).splitlines()
    assert means.split() == ["default", "0.800", "10.0%", "1"]  # what nobody has is left out
    assert worst.split() == ["worst", "0.600", "faint", "20.0%", "clear"]
