"""Made-up recordings of an arm, and what a profile makes of them."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from intent_classifiers.gesture.classifier import GestureClassifier
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.timeline import timeline
from signal_sync.aligner import windows_of
from signal_sync.streams import EMG, MMG, Label, Recording, Stream
from signal_sync.window import WindowShape


def flicks(names, seed=0, kind=EMG, channels=8, rate=200.0, turned=0):
    """Noise that swells on two neighbouring channels for 0.6 s of each 2 s cue."""
    rng = np.random.default_rng(seed)
    times = np.arange(1, 2 * len(names) * rate + 1) / rate
    strength = np.full((len(times), channels), 2.0)
    for index, name in enumerate(names):
        if name != "hover":
            first = {"left": 0, "wave": 2, "up": 5}[name]
            moving = np.abs(times - 2 * index - 0.7) < 0.3
            strength[np.ix_(moving, [first % channels, (first + 1) % channels])] = 50, 20
    values = np.roll(strength, turned, axis=1) * rng.standard_normal(strength.shape)
    values = np.abs(values) if rate < 100 else values + 300 * (kind == MMG)
    stream = Stream(times, values.astype(np.float32), tuple(f"{kind}{n + 1}" for n in range(channels)), rate)
    return Recording({kind: stream}, tuple(Label(2.0 * i, 2.0 * i + 2, n) for i, n in enumerate(names)))


def judged(profile, recording):
    classifier = GestureClassifier(profile)
    return [(window.time, classifier.step(window)) for window in windows_of(recording, WindowShape())]


def commands(profile, recording):
    return [
        name
        for name, _ in groupby(row["gesture"] for row in timeline(profile, recording))
        if is_command(name)
    ]


def spoilt(recording, name, start, end, value):
    stream = recording.streams[name]
    inside = (stream.times > start) & (stream.times <= end)
    if value is None:
        stream = stream[~inside]
    else:
        stream = replace(stream, values=np.where(inside[:, None], np.float32(value), stream.values))
    return replace(recording, streams={**recording.streams, name: stream})
