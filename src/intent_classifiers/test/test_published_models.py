"""The published gesture models on made-up signals, which prove the workings and not the accuracy."""

import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import onnx
import pytest
from published_bench import arm, edited, head, hide_pytorch, train

from heed_node.errors import HeedError
from heed_node.testing.waiting import wait_until
from intent_classifiers.evaluation import occlusion
from intent_classifiers.evaluation.scores import score
from intent_classifiers.gesture.classifier import GestureClassifier
from intent_classifiers.timeline import timeline
from intent_classifiers.training import train_profile
from signal_sync.aligner import windows_of
from signal_sync.streams import EEG, EMG, IMU, IMU_CHANNELS, MMG, Recording
from signal_sync.window import WindowShape


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    @cache
    def profile(model, kind):
        return train(model, arm(kind=kind), tmp_path_factory.mktemp(model) / "profile")

    return lambda model, kind=EMG: profile(model, kind)


def scores(profile, recording):
    return score([(timeline(profile, recording), recording.labels)])


def weights(profile):
    graph = onnx.load(profile.folder / "gesture.classifier.onnx").graph
    return {tensor.name: onnx.numpy_helper.to_array(tensor) for tensor in graph.initializer}


@pytest.mark.parametrize(
    ("model", "kind"), [("lstm", EMG), ("cnn", EMG), ("cnn", MMG), ("lda", EMG), ("lda", MMG)]
)
def test_a_model_learns_its_gestures_and_keeps_them_as_onnx(trained, model, kind):
    profile = trained(model, kind)
    result = scores(profile, arm(("right", "left"), kind, rounds=2, seed=1))
    assert (result["obeyed"], result["false_commands"]) == (1, 0)
    assert {path.name for path in profile.folder.iterdir()} == {"profile.json", "gesture.classifier.onnx"}


@pytest.mark.parametrize("model", ["cnn", "lda"])
def test_the_report_is_of_the_last_repetitions_which_were_held_out(trained, tmp_path, model):
    honest = trained(model).manifest.gesture
    assert (honest.scores["obeyed"], honest.too_poor) == (1, False)
    muddled = arm()
    last_round = muddled.muscle.between(19.5, np.inf).values
    last_round[:, :2] = last_round[:, 1::-1].copy()
    section = train(model, muddled, tmp_path / "profile").manifest.gesture
    assert (section.scores["wrong"], section.too_poor) == (1, True)


def test_the_networks_have_their_published_sizes(trained):
    recurrent, convolutional = weights(trained("lstm")), weights(trained("cnn", MMG))
    assert recurrent["0.first.weight_ih_l0"].shape == (4 * 50, 34)
    assert recurrent["0.second.weight_ih_l0"].shape == (4 * 200, 50)
    shapes = [weight.shape for name, weight in convolutional.items() if name.endswith("weight")]
    assert shapes == [(32, 3, 3), (64, 32, 5), (128, 640), (4, 128)]


def test_adapting_a_cnn_retrains_only_its_dense_layers(trained, tmp_path):
    base = trained("cnn")
    adapted = train_profile([arm(("left", "up"), seed=2)], tmp_path / "new", base=base)
    before, after = weights(base), weights(adapted)
    changed = {(name.split(".")[1], not np.array_equal(before[name], after[name])) for name in before}
    assert changed == {("convolutions", False), ("dense", True), ("output", True)}
    assert set(adapted.manifest.gesture.commands) == {"left", "up", "hover", "unknown"}
    assert scores(adapted, arm(("up", "left"), rounds=1, seed=3))["obeyed"] == 1


def test_adapting_an_lstm_goes_on_from_its_weights(trained, tmp_path):
    base = trained("lstm")
    adapted = train_profile([arm(("right",), rounds=1, seed=2)], tmp_path / "new", base=base, epochs=1)
    before, after = weights(base), weights(adapted)
    assert 0 < np.abs(after["0.first.weight_ih_l0"] - before["0.first.weight_ih_l0"]).max() < 0.01
    assert after["0.output.weight"] == pytest.approx(before["0.output.weight"][1:], abs=0.01)


def test_the_pilots_mapping_outlives_a_change_of_model(trained, tmp_path):
    base = trained("cnn")
    section = replace(base.manifest.gesture, commands=base.manifest.gesture.commands | {"left": "hover"})
    base = replace(base, manifest=replace(base.manifest, gesture=section))
    assert train("lda", arm(rounds=2), tmp_path, base=base).manifest.gesture.commands == section.commands


def test_epochs_are_refused_when_only_a_part_without_them_is_adapted(trained, tmp_path):
    with pytest.raises(HeedError, match="no model that this trains has epochs"):
        train_profile([head(11)], tmp_path / "new", base=trained("cnn"), epochs=3)
    assert not list(tmp_path.iterdir())


def test_a_seed_gives_one_profile(tmp_path):
    def network(name, seed):
        return train("cnn", arm(rounds=1), tmp_path / name, seed=seed, epochs=2).networks("gesture")

    assert network("first", 1) == network("again", 1) != network("other", 2)


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("lstm", {"labels": ["left", "unknown"]}),
        ("lstm", {"scaling": {"lowest": [0], "gain": [1, 1]}}),
        ("cnn", {"scale": 0}),
        ("lda", {"classes": ["left", "right", "hover", "unknown"]}),
    ],
)
def test_settings_that_do_not_fit_the_network_are_refused(trained, tmp_path, model, settings):
    profile = edited(trained(model), tmp_path / "edited", "gesture", **settings)
    with pytest.raises(HeedError, match="edited"):
        timeline(profile, arm(rounds=1))


def test_a_base_with_another_network_is_refused(trained, tmp_path):
    base = edited(trained("cnn"), tmp_path / "base", "gesture")
    shutil.copy(trained("cnn", MMG).folder / "gesture.classifier.onnx", base.folder)
    with pytest.raises(HeedError, match="is not the network that its profile names"):
        train_profile([arm(rounds=1)], tmp_path / "new", base=base)


def test_an_lstm_ignores_streams_that_it_never_learnt_from(trained):
    alone = arm(rounds=1, seed=1)
    eeg = head(alone.end).streams[EEG]
    eeg.values[300:400] = np.nan
    imu = replace(eeg, values=eeg.values[:, :10], channels=IMU_CHANNELS)
    together = Recording({**alone.streams, EEG: eeg, IMU: imu})
    # EEG brings the columns of attention, with or without a distraction part.
    gestures = [
        {"time": row["time"], "gesture": row["gesture"]} for row in timeline(trained("lstm"), together)
    ]
    assert gestures == timeline(trained("lstm"), alone)


def test_a_cnn_starts_its_second_again_after_a_gap(trained):
    classifier = GestureClassifier(trained("cnn"))
    windows = list(windows_of(arm(rounds=1), WindowShape()))
    blind = [classifier.step(window).probabilities[-1] == 1 for window in windows[:12] + windows[20:32]]
    assert blind == 2 * ([True] * 8 + [False] * 4)


@pytest.mark.parametrize("kind", [EMG, MMG])
def test_the_occlusion_map_finds_the_working_channel(trained, tmp_path, kind):
    maps = occlusion.occlusion_maps(trained("cnn", kind), [arm(kind=kind, rounds=2, seed=1)])
    assert {gesture: losses.max(axis=1).argmax() for gesture, losses in maps.items()} == {
        "left": 0,
        "right": 1,
    }
    with pytest.raises(HeedError, match="no cued gesture was recognised"):
        occlusion.occlusion_maps(trained("cnn", kind), [arm(("up",), kind, rounds=1)])


@pytest.mark.graph
@pytest.mark.parametrize("model", ["lstm", "cnn"])
def test_the_gesture_node_flies_it_without_pytorch(trained, probe, start_node, monkeypatch, tmp_path, model):
    from gesture_msgs.msg import Gesture, Window

    from heed_node import qos
    from signal_sync.messages import window_message

    profile, recording = trained(model), arm(("left",), rounds=1, seed=1)
    expected = [row["gesture"] for row in timeline(profile, recording)]
    assert {"left", "hover"} <= set(expected)
    said = probe.collect(Gesture, "intent/gesture")
    windows = probe.node.create_publisher(Window, "sync/window", qos.STREAM)
    hide_pytorch(monkeypatch, tmp_path)
    start_node("intent_classifiers", "gesture_classifier", profile=str(profile.folder))
    nothing = window_message(next(windows_of(head(1), WindowShape())))
    wait_until(lambda: windows.publish(nothing) or said, "the node", timeout=90)
    for window in windows_of(recording, WindowShape()):
        windows.publish(window_message(window))

    def judged():
        return [message.gesture for message in list(said) if not message.fault]

    wait_until(lambda: len(judged()) >= len(expected), "every decision")
    assert judged() == expected
