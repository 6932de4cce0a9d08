"""The accuracy benchmark's EEG sets, each on one real person: every column is filled from the right take."""

import pytest

from heed_bringup.bench.accuracy.case import Case
from heed_bringup.bench.accuracy.sets import SETS


@pytest.fixture
def measure(datasets, tmp_path):
    def run(name):
        figures = SETS[name].measure(Case(datasets / name / "p01", "default", None, tmp_path))
        assert all(0 <= figures[column] <= 1 for column in SETS[name].columns)
        return figures

    return run


def test_closed_eyes_stand_out_more_than_a_second_task(measure):
    figures = measure("attention")
    assert figures["auc_eyes_closed"] > figures["auc_dual_task"] > 0.6
    assert figures["flagged_eyes_closed"] > 0.5 > figures["flagged_attentive"]


def test_concentration_is_told_from_rest(measure):
    figures = measure("concentration")
    assert figures["concentration_accuracy"] > 0.9
    assert figures["concentrating_while_resting"] < 0.1
    assert figures["usable"] == 1


def test_grasps_are_found_best_when_the_labels_allow_for_reaction_time(measure):
    figures = measure("movement")
    assert figures["auc_grasps_delayed"] > figures["auc_grasps"] > 0.6
    assert figures["auc_grasps"] == pytest.approx(
        (figures["auc_left_grasp"] + figures["auc_right_grasp"]) / 2, abs=1e-3
    )
