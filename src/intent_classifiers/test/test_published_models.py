"""On made-up signals, which prove the workings. `heed bench accuracy` measures the models on real ones."""

import json
import os
import shutil
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import onnx
import pytest

from heed_node.errors import HeedError
from heed_node.testing.waiting import wait_until
from intent_classifiers.distraction.detector import Detector
from intent_classifiers.evaluation import occlusion
from intent_classifiers.evaluation.scores import score
from intent_classifiers.gesture.classifier import GestureClassifier
from intent_classifiers.part import Job
from intent_classifiers.profile import Profile
from intent_classifiers.published import cnn, examples, lda, lstm
from intent_classifiers.published.scaling import Scaling
from intent_classifiers.timeline import timeline
from intent_classifiers.training import train_profile
from signal_sync.aligner import windows_of
from signal_sync.streams import EEG, EMG, EPOC_CHANNELS, IMU, IMU_CHANNELS, MMG, Label, Recording, Stream
from signal_sync.window import WindowShape

CHANNEL_OF = {"left": 0, "right": 1, "up": 2}
EPOCHS = {"lstm": 10, "cnn": 25, "lda": None, "autoencoder": 3}
CUE_S = 1.5


def arm(gestures=("left", "right"), kind=EMG, rounds=4, seed=0):
    """Each gesture works one channel, and is followed by rest."""
    rate, channels, offset = (200.0, 8, 0) if kind == EMG else (100.0, 3, 240)
    names = ["hover", *(name for _ in range(rounds) for gesture in gestures for name in (gesture, "hover"))]
    labels = tuple(Label(CUE_S * place, CUE_S * (place + 1), name) for place, name in enumerate(names))
    times = np.arange(1, labels[-1].end * rate + 1) / rate
    values = np.random.default_rng(seed).normal(0, 2, (len(times), channels))
    for label in labels:
        if label.name != "hover":
            values[(label.start < times) & (times <= label.end), CHANNEL_OF[label.name]] *= 20
    names = tuple(f"{kind}{number + 1}" for number in range(channels))
    return Recording({kind: Stream(times, (values + offset).astype(np.float32), names, rate)}, labels)


def head(seconds, strays_from=np.inf, seed=0):
    times = np.arange(1, seconds * 128 + 1) / 128
    values = np.random.default_rng(seed).normal(0, 5, (len(times), 16))
    values[times > strays_from, :2] += 60
    channels = (*EPOC_CHANNELS, "gyro_x", "gyro_y")
    stream = Stream(times, (values + 4200).astype(np.float32), channels, 128.0)
    return Recording({EEG: stream}, (Label(0, seconds, "attentive"),))


def train(model, recording, out, **options):
    if model != "lda":
        pytest.importorskip("torch", reason="needs PyTorch: ./heed setup --torch")
    models = {"distraction" if model == "autoencoder" else "gesture": model}
    return train_profile([recording], out, models=models, **{"epochs": EPOCHS[model], **options})


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    @cache
    def profile(model, kind):
        recording = head(14) if model == "autoencoder" else arm(kind=kind)
        return train(model, recording, tmp_path_factory.mktemp(model) / "profile")

    return lambda model, kind=EMG: profile(model, kind)


def scores(profile, recording):
    return score([(timeline(profile, recording), recording.labels)])


def weights(profile):
    graph = onnx.load(profile.folder / "gesture.classifier.onnx").graph
    return {tensor.name: onnx.numpy_helper.to_array(tensor) for tensor in graph.initializer}


def edited(profile, folder, part, **settings):
    shutil.copytree(profile.folder, folder)
    manifest = json.loads((folder / "profile.json").read_text())
    manifest[part]["settings"] |= settings
    (folder / "profile.json").write_text(json.dumps(manifest))
    return Profile.load(folder)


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
    adapted = train("lstm", arm(("right",), rounds=1, seed=2), tmp_path / "new", base=base, epochs=1)
    before, after = weights(base), weights(adapted)
    assert 0 < np.abs(after["0.first.weight_ih_l0"] - before["0.first.weight_ih_l0"]).max() < 0.01
    assert after["0.output.weight"] == pytest.approx(before["0.output.weight"][1:], abs=0.01)


def test_a_seed_gives_one_profile(tmp_path):
    def network(name, seed):
        return train("cnn", arm(rounds=1), tmp_path / name, seed=seed, epochs=2).networks("gesture")

    assert network("first", 1) == network("again", 1) != network("other", 2)


def test_an_export_that_differs_from_its_source_is_refused():
    torch = pytest.importorskip("torch", reason="needs PyTorch: ./heed setup --torch")
    from intent_classifiers.published import pytorch

    class Untraceable(torch.nn.Module):
        def forward(self, batch):
            return batch + 2e-4 * (len(batch) > 1)

    with pytest.raises(ArithmeticError, match=r"differs from its source by 0\.0002"):
        pytorch.export(Untraceable(), np.zeros((3, 2), np.float32))


@pytest.mark.parametrize("model", ["lstm", "cnn", "autoencoder"])
def test_training_without_pytorch_names_the_remedy(monkeypatch, tmp_path, model):
    monkeypatch.setitem(sys.modules, "torch", None)
    part, recording = ("distraction", head(14)) if model == "autoencoder" else ("gesture", arm(rounds=1))
    with pytest.raises(HeedError, match=rf"^training the {model} model .* `\./heed setup --torch`\.$"):
        train_profile([recording], tmp_path / "profile", models={part: model})
    assert not (tmp_path / "profile").exists()


@pytest.mark.parametrize(
    ("model", "part", "settings"),
    [
        ("lstm", "gesture", {"labels": ["left", "unknown"]}),
        ("lstm", "gesture", {"scaling": {"lowest": [0], "gain": [1, 1]}}),
        ("cnn", "gesture", {"scale": 0}),
        ("lda", "gesture", {"classes": ["left", "right", "hover", "unknown"]}),
        ("autoencoder", "distraction", {"scaling": {"lowest": [], "gain": []}}),
    ],
)
def test_settings_that_do_not_fit_the_network_are_refused(trained, tmp_path, model, part, settings):
    profile = edited(trained(model), tmp_path / "edited", part, **settings)
    with pytest.raises(HeedError, match="edited"):
        timeline(profile, head(2) if part == "distraction" else arm(rounds=1))


def test_a_base_with_another_network_is_refused(trained, tmp_path):
    base = edited(trained("cnn"), tmp_path / "base", "gesture")
    shutil.copy(trained("cnn", MMG).folder / "gesture.classifier.onnx", base.folder)
    with pytest.raises(HeedError, match="is not the network that its profile names"):
        train_profile([arm(rounds=1)], tmp_path / "new", base=base)


@pytest.mark.parametrize("model", ["cnn", "lda"])
def test_a_dead_armband_is_not_learnt_from(tmp_path, model):
    recording = arm(rounds=1)
    recording.muscle.values[:] = 0
    with pytest.raises(HeedError, match="no gesture's cue has a usable signal"):
        train(model, recording, tmp_path / "profile")


def test_an_lstm_ignores_streams_that_it_never_learnt_from(trained):
    alone = arm(rounds=1, seed=1)
    eeg = head(alone.end).streams[EEG]
    eeg.values[300:400] = np.nan
    imu = replace(eeg, values=eeg.values[:, :10], channels=IMU_CHANNELS)
    together = Recording({**alone.streams, EEG: eeg, IMU: imu})
    assert timeline(trained("lstm"), together) == timeline(trained("lstm"), alone)


@pytest.mark.parametrize(
    ("steps", "gesture"), [("00000", "left"), ("01111", "right"), ("01110", "unknown"), ("01011", "unknown")]
)
def test_the_commonest_step_is_checked_against_the_first_middle_and_last(steps, gesture):
    settings = lstm.Settings(("left", "right", "unknown"), Scaling((), ()))
    assert settings.decide(np.eye(3)[[int(step) for step in steps]]) == gesture


def test_each_kind_of_signal_is_scaled_as_one_and_absence_does_not_count():
    rows = np.array([[10, 20, 0], [30, 50, 0], [0, 0, 0]])
    scaling = Scaling.of(rows, [slice(0, 2), slice(2, 3)])
    assert scaling(np.array([[10, 30, 7], [50, 20, 7]])).tolist() == [[0, 0.5, 0], [1, 0.25, 0]]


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


def test_the_baseline_needs_a_confident_majority():
    ballot = lda.Ballot(lda.Settings(("left", "right")))
    decided = [ballot.decide(np.array([p, 1 - p])) for p in (0.95, 0.95, 0.85, 0.95, 0.05, 0.6)]
    assert decided == ["unknown", "unknown", "unknown", "left", "left", "unknown"]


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


def test_the_autoencoder_flags_what_it_cannot_rebuild_by_a_threshold_that_can_be_moved(trained, tmp_path):
    def flagged(profile):
        verdicts = list(Detector.load(profile).replay(head(8, strays_from=4, seed=1)))
        return [{v.sign for v in verdicts if start < v.time <= end} for start, end in ((2, 4), (5.2, 8))]

    assert flagged(trained("autoencoder")) == [{""}, {"unusual_eeg"}]
    assert flagged(edited(trained("autoencoder"), tmp_path / "lax", "distraction", threshold=50)) == [
        {""},
        {""},
    ]


@pytest.fixture
def without_pytorch(monkeypatch, tmp_path):
    """For the processes that the test starts."""
    (tmp_path / "torch.py").write_text("raise ImportError('flying must not need PyTorch')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


@pytest.mark.graph
@pytest.mark.usefixtures("without_pytorch")
@pytest.mark.parametrize("model", ["lstm", "cnn"])
def test_the_gesture_node_flies_it_without_pytorch(trained, probe, start_node, model):
    from gesture_msgs.msg import Gesture, Window

    from heed_node import qos
    from signal_sync.messages import window_message

    profile, recording = trained(model), arm(("left",), rounds=1, seed=1)
    expected = [row["gesture"] for row in timeline(profile, recording)]
    assert {"left", "hover"} <= set(expected)
    said = probe.collect(Gesture, "intent/gesture")
    windows = probe.node.create_publisher(Window, "sync/window", qos.STREAM)
    start_node("intent_classifiers", "gesture_classifier", profile=str(profile.folder))
    nothing = window_message(next(windows_of(head(1), WindowShape())))
    wait_until(lambda: windows.publish(nothing) or said, "the node", timeout=90)
    for window in windows_of(recording, WindowShape()):
        windows.publish(window_message(window))

    def judged():
        return [message.gesture for message in list(said) if not message.fault]

    wait_until(lambda: len(judged()) >= len(expected), "every decision")
    assert judged() == expected


@pytest.mark.graph
@pytest.mark.usefixtures("without_pytorch")
def test_the_distraction_node_flies_the_autoencoder_without_pytorch(trained, probe, start_node):
    from gesture_msgs.msg import Distraction, Eeg

    from heed_node import qos
    from signal_sync.messages import eeg_message

    profile, recording = trained("autoencoder"), head(5, strays_from=3, seed=1)
    expected = [verdict.sign for verdict in Detector.load(profile).replay(recording) if not verdict.fault]
    assert {"", "unusual_eeg"} <= set(expected)
    said = probe.collect(Distraction, "intent/distraction")
    headset = probe.node.create_publisher(Eeg, "emotiv/eeg", qos.STREAM)
    start_node("intent_classifiers", "distraction_detector", profile=str(profile.folder))
    wait_until(lambda: said and headset.get_subscription_count(), "the node", timeout=90)
    for start in range(0, 5 * 128, 32):
        headset.publish(eeg_message(recording.streams[EEG][start : start + 32]))

    def judged():
        return [message.sign for message in list(said) if not message.fault]

    wait_until(lambda: len(judged()) >= len(expected), "every decision")
    assert judged() == expected
