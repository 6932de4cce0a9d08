"""Made-up signals on which the published models are tried, and ways to train and edit their profiles."""

import json
import os
import shutil

import numpy as np
import pytest

from intent_classifiers.profile import Profile
from intent_classifiers.training import train_profile
from signal_sync.streams import EEG, EMG, EPOC_CHANNELS, Label, Recording, Stream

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


def edited(profile, folder, part, **settings):
    shutil.copytree(profile.folder, folder)
    manifest = json.loads((folder / "profile.json").read_text())
    manifest[part]["settings"] |= settings
    (folder / "profile.json").write_text(json.dumps(manifest))
    return Profile.load(folder)


def hide_pytorch(monkeypatch, tmp_path):
    """From the processes that the test starts."""
    (tmp_path / "torch.py").write_text("raise ImportError('flying must not need PyTorch')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
