"""What the published models learn from, how they decide, and what training refuses."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from published_bench import arm, head, train
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from heed_node.errors import HeedError
from intent_classifiers.export import from_sklearn
from intent_classifiers.network import Network
from intent_classifiers.part import Job
from intent_classifiers.published import cnn, examples, lda, lstm
from intent_classifiers.published.scaling import Scaling
from intent_classifiers.training import train_profile
from signal_sync.streams import Label
from signal_sync.window import WindowShape


def repetitions(recording):
    return examples.cut(Job([recording]), lstm.Rows(), with_imu=False)


def test_a_row_belongs_to_the_label_that_it_ends():
    recording = replace(arm(rounds=1), labels=(Label(1.0, 1.25, "left"), Label(1.25, 2.0, "right")))
    second = repetitions(recording)[1]
    assert second.times[0] == 170 / 128
    targets = lstm.row_targets(second, ("left", "right"), WindowShape())
    assert targets[0].tolist() == [examples.UNLABELLED] * 8 + [0] * 32 + [1] * 10


def test_the_time_after_a_gesture_is_noise_from_a_fifth_of_a_second_on():
    (only,) = repetitions(replace(arm(rounds=1), labels=(Label(1.0, 3.0, "left"),)))
    targets = only.targets(("left", "unknown"))

    def between(start, end):
        return set(targets[(start < only.times) & (only.times <= end)].tolist())

    assert [between(1, 1.5), between(1.6, 3), between(3, 3.15), between(3.2, 4)] == [{1}, {0}, {-1}, {1}]
    assert only.times[-1] <= 4


def test_noise_weighs_as_it_did_in_the_published_data():
    targets = np.array([0] * 10 + [1] * 5 + [2] * 5 + [examples.UNLABELLED] * 7)
    assert cnn.weights(targets, ("left", "hover", "unknown")).tolist() == [1, 19, 19]


def test_no_window_that_is_learnt_from_touches_a_held_out_cue():
    every = repetitions(arm())
    held_out, apart = examples.hold_out(every, span=1.0)
    assert sorted(repetition.cue.start for repetition in held_out) == [19.5, 21.0, 22.5, 24.0]
    times = np.concatenate([repetition.times for repetition in every])
    assert times[apart].tolist() == times[times <= 19.5].tolist()
    few = every[2:6]  # rest, right, rest and left: the second rest is held out, and left looks back into it
    times = np.concatenate([repetition.times for repetition in few])
    assert times[examples.hold_out(few, span=1.0)[1]].tolist() == times[(times <= 6) | (times > 8.5)].tolist()


def test_each_kind_of_signal_is_scaled_as_one_and_absence_does_not_count():
    rows = np.array([[10, 20, 0], [30, 50, 0], [0, 0, 0]])
    scaling = Scaling.of(rows, [slice(0, 2), slice(2, 3)])
    assert scaling(np.array([[10, 30, 7], [50, 20, 7]])).tolist() == [[0, 0.5, 0], [1, 0.25, 0]]


@pytest.mark.parametrize(
    ("steps", "gesture"), [("00000", "left"), ("01111", "right"), ("01110", "unknown"), ("01011", "unknown")]
)
def test_the_commonest_step_is_checked_against_the_first_middle_and_last(steps, gesture):
    settings = lstm.Settings(("left", "right", "unknown"), Scaling((), ()))
    assert settings.decide(np.eye(3)[[int(step) for step in steps]]) == gesture


def test_the_baseline_needs_a_confident_majority():
    ballot = lda.Ballot(lda.Settings(("left", "right")))
    decided = [ballot.decide(np.array([p, 1 - p])) for p in (0.95, 0.95, 0.85, 0.95, 0.05, 0.6)]
    assert decided == ["unknown", "unknown", "unknown", "left", "left", "unknown"]


@pytest.mark.parametrize("model", ["cnn", "lda"])
def test_a_dead_armband_is_not_learnt_from(tmp_path, model):
    recording = arm(rounds=1)
    recording.muscle.values[:] = 0
    with pytest.raises(HeedError, match="no gesture's cue has a usable signal"):
        train(model, recording, tmp_path / "profile")


@pytest.mark.parametrize("model", ["lstm", "cnn", "autoencoder"])
def test_training_without_pytorch_names_the_remedy(monkeypatch, tmp_path, model):
    monkeypatch.setitem(sys.modules, "torch", None)
    part, recording = ("distraction", head(14)) if model == "autoencoder" else ("gesture", arm(rounds=1))
    with pytest.raises(HeedError, match=rf"^training the {model} model .* `\./heed setup --torch`\.$"):
        train_profile([recording], tmp_path / "profile", models={part: model})
    assert not (tmp_path / "profile").exists()


@pytest.mark.parametrize("classes", [2, 3])
def test_a_discriminant_keeps_its_doubts_as_onnx(classes):
    targets = np.arange(120) % classes
    inputs = np.random.default_rng(0).normal(targets[:, None], 1, (120, 2)).astype(np.float32)
    model = LinearDiscriminantAnalysis().fit(inputs, targets)
    assert 0.6 < np.median(model.predict_proba(inputs).max(axis=1)) < 0.9
    network = Network(from_sklearn(model, inputs), "lda")
    assert network(inputs + 0.5) == pytest.approx(model.predict_proba(inputs + 0.5), abs=1e-4)


def test_an_export_that_differs_from_its_source_is_refused():
    torch = pytest.importorskip("torch", reason="needs PyTorch: ./heed setup --torch")
    from intent_classifiers.published import pytorch

    class Untraceable(torch.nn.Module):
        def forward(self, batch):
            return batch + 2e-4 * (len(batch) > 1)

    with pytest.raises(HeedError, match=r"differs from its source by 0\.0002"):
        pytorch.export(Untraceable(), np.zeros((3, 2), np.float32))
