import csv
import io
import json
import shutil
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from intent_classifiers.eeg.frames import Frame
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.events import classical, features
from intent_classifiers.events.detector import Detector
from intent_classifiers.events.examples import Examples
from intent_classifiers.events.scoring import event_scores
from intent_classifiers.events.windows import Windows, framer
from intent_classifiers.models import EVENT_MODELS, EVENT_NETWORKS
from intent_classifiers.network import Network
from intent_classifiers.part import Job
from intent_classifiers.profile import Profile
from intent_classifiers.testing.grasp_series import EVENTS, write_series
from intent_classifiers.timeline import timeline, write_csv
from intent_classifiers.training import train_profile
from signal_sync.streams import EEG, Label, Recording, Stream

CLASSICAL = ("forest", "adaboost", "boosting", "knn", "mlp")
# Those with an event, and enough others for the cnn to pool. The real grasps have all 32.
ELECTRODES = ("Fp1", "Fp2", "Cz", *(electrode for _, electrode, _ in EVENTS.values()))


def train(recording, folder, model="default", **options):
    return train_profile([recording], folder / "profile", models={"events": model}, **options)


def aucs(profile, recording, delay=0.0):
    scores = event_scores([(timeline(profile, recording), recording.labels)], delay)
    return {event: figures["auc"] for event, figures in scores.items()}


def series(folder, number, **options):
    recording = read_recording(write_series(folder, number, **options))
    stream = recording.streams[EEG]
    values = stream.values[:, [stream.channels.index(name) for name in ELECTRODES]]
    return replace(recording, streams={EEG: replace(stream, values=values, channels=ELECTRODES)})


def until(recording, seconds):
    return replace(recording, streams={EEG: recording.streams[EEG].between(-1, seconds)})


def noise(seconds, *labels, channels=("C3", "C4"), rate=128):
    times = np.arange(seconds * rate) / rate
    values = np.random.default_rng(0).normal(scale=10, size=(len(times), len(channels))).astype(np.float32)
    return Recording({EEG: Stream(times, values, channels, rate)}, labels)


def every(seconds, name, length=1.0):
    return [Label(start, start + length, name) for start in range(2, seconds - 1, 3)]


@pytest.fixture(scope="module")
def learnt(tmp_path_factory):
    return series(tmp_path_factory.mktemp("series"), 1, seconds=60)


@pytest.fixture(scope="module")
def unseen(tmp_path_factory):
    return series(tmp_path_factory.mktemp("series"), 2, seconds=40)


@pytest.fixture(scope="module")
def profile(learnt, tmp_path_factory):
    return train(learnt, tmp_path_factory.mktemp("events"))


def test_the_default_finds_planted_events(profile, unseen):
    found = aucs(profile, unseen)
    assert list(found) == list(EVENTS)
    assert min(found.values()) > 0.9
    assert not profile.manifest.events.too_poor


def test_with_shuffled_labels_the_default_falls_to_chance_and_says_so(tmp_path):
    learnt, unseen = (series(tmp_path, n, seconds=60, shuffled=True) for n in (3, 4))
    profile = train(learnt, tmp_path)
    assert fmean(aucs(profile, unseen).values()) == pytest.approx(0.5, abs=0.08)
    assert "little better than chance" in profile.manifest.events.findings[-1]


@pytest.mark.parametrize("model", [model for model in EVENT_MODELS if model != "default"])
def test_every_published_model_trains_and_runs_through_onnx(model, learnt, unseen, tmp_path, monkeypatch):
    if model in EVENT_NETWORKS:
        pytest.importorskip("torch", reason="PyTorch is not installed; run ./heed setup --torch")
    monkeypatch.setattr(classical, "TREES", 10)
    epochs = 1 if EVENT_MODELS[model].has_epochs else None
    profile = train(until(learnt, 17), tmp_path, model, epochs=epochs)
    rows = timeline(Profile.load(profile.folder), until(unseen, 4))
    probabilities = np.array([[row[f"p_{event}"] for event in EVENTS] for row in rows])
    assert ((probabilities >= 0) & (probabilities <= 1)).all()
    assert np.ptp(probabilities, axis=0).any()


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("model", CLASSICAL)
def test_a_classical_network_learns_and_matches_its_source_on_new_rows(model, count, monkeypatch):
    random = np.random.default_rng(0)
    inputs, new = random.normal(20, 1, (2, 300, 4)).astype(np.float32)
    monkeypatch.setattr(classical, "TREES", 25)
    monkeypatch.setattr(Examples, "samples", new)  # on which the export must match to 1e-4
    examples = Examples(inputs, inputs[:, :count] > 20.3)
    network = Network(getattr(classical, model)(Job([], epochs=100), examples, None), model)
    assert np.mean((network.probabilities(new, count) > 0.5) == (new[:, :count] > 20.3)) > 0.85


def test_the_neighbours_of_a_long_recording_are_thinned_to_fit_a_profile(monkeypatch):
    monkeypatch.setattr(classical, "MOST_KNOWN_BYTES", 20_000)
    inputs = np.random.default_rng(0).normal(size=(1000, 50)).astype(np.float32)
    assert 15_000 < len(classical.knn(Job([]), Examples(inputs, inputs[:, :2] > 0), None)) < 23_000


def test_a_window_has_the_average_reference_and_the_band_alone():
    times = np.arange(6 * 500) / 500
    own, shared, mains = (np.sin(2 * np.pi * hz * times) for hz in (10, 20, 60))
    values = np.outer(own + mains, [30, -30, 0, 0]) + 100 * shared[:, None] + [4000, 0, 200, -50]
    montage = Montage(floors=dict.fromkeys("abcd", 1.0), rate=500.0)
    frames = framer(montage).add(Stream(times, values.astype(np.float32), tuple("abcd"), 500.0))
    windows = Windows(montage)
    *_, window = (windows.step(frame) for frame in frames if isinstance(frame, Frame))
    assert window.shape == (1000, 4)
    assert window.std(axis=0) * np.sqrt(2) == pytest.approx([30, 30, 0, 0], abs=0.3)


def test_denoising_removes_noise_and_keeps_a_wave():
    wave = 40 * np.sin(2 * np.pi * 2 * np.arange(1000) / 500)[:, None]
    noisy = wave + np.random.default_rng(0).normal(scale=5, size=(1000, 3))
    assert (features.denoised(noisy) - wave).std() < 2


def test_all_three_spectra_show_a_rhythm_in_its_band():
    wave = 40 * np.sin(2 * np.pi * 11 * np.arange(256) / 128)[:, None]
    window = wave + np.random.default_rng(0).normal(size=(256, 1))
    logs = features.spectra(Montage(floors={"Cz": 1.0}))(window)
    welch, wavelet, autoregressive = np.split(logs, [6, 11])
    assert features.BANDS_HZ[welch.argmax()] == features.BANDS_HZ[autoregressive.argmax()] == (8, 13)
    assert wavelet.argmax() == 2  # from 8 to 16 Hz


def test_decisions_depend_neither_on_later_samples_nor_on_chunks(profile, unseen):
    whole = list(Detector(profile).replay(until(unseen, 5)))
    stream, live = until(unseen, 3).streams[EEG], Detector(profile)
    verdicts = [v for start in range(0, len(stream), 37) for v in live.add(stream[start : start + 37])]
    assert verdicts[-1].probabilities
    assert verdicts == whole[: len(verdicts)]


@pytest.mark.parametrize(
    ("value", "fault"), [(0.0, "poor contact at Fp2"), (np.nan, "the EEG is not finite")]
)
def test_a_fault_gives_empty_cells_until_it_ends(profile, unseen, value, fault):
    stream = until(unseen, 6).streams[EEG]
    values = stream.values.copy()
    values[1000:1900, 1] = value
    recording = Recording({EEG: replace(stream, values=values)})
    assert next(v.fault for v in Detector(profile).replay(recording) if v.time > 3.5) == fault
    write_csv(timeline(profile, recording), file := io.StringIO())
    cells = {round(float(r["time"]), 1): r["p_LiftOff"] for r in csv.DictReader(io.StringIO(file.getvalue()))}
    assert [bool(cells[time]) for time in (1.0, 3.5, 5.5)] == [True, False, True]


def test_folds_share_no_sample_and_keep_trials_whole():
    events = (np.arange(2400) % 83 < 41)[:, None] ^ [False, True]
    folds = Examples(np.zeros((2400, 1), np.float32), events).folds()
    assert (sum(tested.astype(int) for _, tested in folds) == 1).all()
    for learnt, tested in folds:
        assert np.abs(np.flatnonzero(learnt)[:, None] - np.flatnonzero(tested)).min() > 20
        cuts = np.flatnonzero(np.diff(tested))
        assert (events[cuts, 0] != events[cuts + 1, 0]).all()


def test_scores_set_an_event_against_all_other_time():
    rows = [{"time": t, "p_a": p} for t, p in enumerate([0.1, 0.2, 0.9, 0.4, np.nan, 0.3], 1)]
    takes = [(rows, [Label(1, 3, "a"), Label(0, 6, "b")])]
    assert event_scores(takes) == {"a": {"auc": 0.6667, "accuracy": 0.8, "accuracy_of_none": 0.6}}
    assert event_scores(takes, delay=1)["a"]["auc"] == 1


@pytest.mark.parametrize(("channels", "rate"), [(("Cz",), 60), (("a", "b", "c", "d"), 250)])
def test_any_montage_and_any_label_will_do(tmp_path, channels, rate):
    odd = '=sum(1,"ä\u200c")'
    labels = (*every(20, odd), Label(0, 20, "always"), Label(18, 19, "late"))
    recording = noise(20, *labels, channels=channels, rate=rate)
    profile = train(recording, tmp_path)
    assert [finding.split(",")[0] for finding in profile.manifest.events.findings[1:3]] == [
        "always: left out",
        "late: not tested",
    ]
    write_csv(timeline(profile, until(recording, 2)), file := io.StringIO())
    assert next(csv.reader(io.StringIO(file.getvalue())))[4:] == [f"p_{odd}", "p_late"]


@pytest.mark.parametrize(
    ("recording", "cause"),
    [
        (noise(20), "has 0 kinds of label"),
        (noise(20, *(Label(1, 2, str(n)) for n in range(33))), "has 33 kinds of label"),
        (noise(8, *every(8, "a")), "has 8 s of sound EEG"),
        (noise(20, Label(0, 20, "a")), "each label covers all of the EEG or none"),
    ],
)
def test_training_says_what_a_recording_lacks(recording, cause, tmp_path):
    with pytest.raises(HeedError, match=cause):
        train(recording, tmp_path)
    assert not list(tmp_path.iterdir())


def test_without_a_model_training_says_how_to_ask_for_one(learnt, tmp_path):
    with pytest.raises(HeedError, match="pass --event-model default"):
        train_profile([learnt], tmp_path / "profile")


def test_another_headset_is_refused(profile, learnt, tmp_path):
    with pytest.raises(HeedError, match="the EEG lacks Fp1"):
        timeline(profile, noise(3))
    with pytest.raises(HeedError, match="comes at 128 Hz, not 500 Hz"):
        train_profile(
            [noise(3, Label(1, 2, "a"), rate=500), noise(3, Label(1, 2, "a"))],
            tmp_path / "p",
            models={"events": "default"},
        )


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"labels": ["a", "a"]}, "name each event once"),
        ({"labels": ["a\nb"]}, "no control characters"),
        ({"labels": ["a"]}, "does not give the 1 probabilities"),
        ({"model": "cnn"}, "does not fit its profile"),
        ({"model": "forrest"}, "Did you mean 'forest'"),
        ({"montage": {"floors": {}}}, "no electrode"),
        ({"streams": ["emg"]}, "must be eeg alone"),
    ],
)
def test_a_damaged_profile_is_refused_at_once(profile, tmp_path, edit, cause):
    path = shutil.copytree(profile.folder, tmp_path / "copy") / "profile.json"
    manifest = json.loads(path.read_text())
    path.write_text(json.dumps(manifest | {"events": manifest["events"] | edit}))
    with pytest.raises(HeedError, match=cause):
        Detector(Profile.load(path.parent))
