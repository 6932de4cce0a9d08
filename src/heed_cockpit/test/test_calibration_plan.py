from collections import Counter
from dataclasses import replace

import pytest

from heed_cockpit.calibration import wording
from heed_cockpit.calibration.plan import SMALL_VOCABULARY, Choices, plan
from heed_node.vocabulary import VOCABULARY


def length(choices):
    return sum(trial.duration for trial in plan(choices))


def steps(choices):
    return [step for trial in plan(choices) for step in trial.steps]


def test_the_full_calibration_takes_under_eight_minutes():
    assert length(Choices()) == pytest.approx(425.5)
    assert length(Choices()) < length(Choices(tilt=True)) <= 8 * 60
    assert length(Choices(hands_free=True)) == pytest.approx(242)


def test_a_refit_is_a_rest_and_one_round():
    choices = Choices(refit=True, gestures=SMALL_VOCABULARY[:5])
    assert Counter(trial.subject for trial in plan(choices)) == dict.fromkeys(("hover", *choices.gestures), 1)
    assert length(choices) == pytest.approx(12)


def test_the_arm_moves_between_rounds_unless_the_takes_were_stored_without_that():
    stored = Choices(gestures=("up", "left"), seed=3)
    varied = replace(stored, positions=True)
    rounds = ["arm_out", "arm_higher", "arm_lower", "arm_bent", "arm_out"]
    assert [trial.position for trial in plan(varied) if trial.position] == [p for p in rounds for _ in "12"]
    assert [step.variant for step in steps(varied) if step.variant.startswith("arm_")] == rounds[1:]
    assert [step for step in steps(varied) if not step.variant.startswith("arm_")] == steps(stored)
    assert {wording.subject_of(step) for step in steps(varied) if step.variant} <= wording.INSTRUCTIONS.keys()


def test_the_whole_vocabulary_is_cued_five_times_or_more():
    cues = Counter(step.label for step in steps(Choices()))
    assert all(cues[name] >= 5 for name in VOCABULARY)


def test_each_round_is_shuffled_anew_and_the_seed_fixes_the_order():
    order = [trial.subject for trial in plan(Choices(gestures=SMALL_VOCABULARY)) if trial.stage == "gestures"]
    rounds = [tuple(order[first : first + 6]) for first in range(0, 30, 6)]
    assert all(sorted(each) == sorted(SMALL_VOCABULARY) for each in rounds)
    assert len(set(rounds)) == 5
    assert plan(Choices(seed=1)) == plan(Choices(seed=1)) != plan(Choices(seed=2))


def test_attention_alternates_with_every_kind_of_distraction():
    spells = [step for step in steps(Choices()) if step.label in ("attentive", "distracted")]
    assert [step.label for step in spells] == ["attentive", "distracted"] * 5
    assert {step.variant for step in spells[1::2]} == {"picture", "sound", "head_turn", "eyes_closed", "task"}


def test_with_no_headset_nothing_is_asked_of_the_mind():
    assert {trial.stage for trial in plan(Choices(headset=False))} == {"gestures", "everyday"}
    assert not any(trial.attentive for trial in plan(Choices(headset=False)))
    assert [trial.stage for trial in plan(Choices(headset=False, hands_free=True))] == ["gaze"]


def test_hands_free_has_ten_trials_of_concentration_and_nine_targets():
    cued = steps(Choices(hands_free=True))
    assert [step.duration for step in cued if step.label == "concentrating"] == [4.0] * 10
    assert len({step.target for step in cued if step.label == "look"}) == 9


def test_every_step_has_its_own_instruction():
    cued = [step for step in steps(Choices(tilt=True)) + steps(Choices(hands_free=True)) if step.label]
    assert {wording.subject_of(step) for step in cued} <= wording.INSTRUCTIONS.keys()
