"""Simulated EEG, and the distraction detector on it."""

from dataclasses import replace

import numpy as np
from fresh_pilot import fresh_pilot

from heed_sim.pilot.body import Span
from intent_classifiers.distraction.detector import Detector
from intent_classifiers.network import Network
from signal_sync.streams import EEG, Label, Recording, joined


def eeg(seconds, *spells, seed=1):
    """The simulated pilot's, with spells of (start, duration, variant)."""
    pilot = fresh_pilot(seed)
    for start, duration, variant in spells:
        pilot.do(Span(start, duration, "distracted", variant))
    return joined([pilot.sense(until + 1, (EEG,))[EEG] for until in range(seconds)])


def calibration(stream, *distracted, name="distracted"):
    labels = (Label(0, stream.times[-1], "attentive"), *(Label(*span, name) for span in distracted))
    return Recording({EEG: stream}, labels, "take")


def detector(trained):
    return Detector(trained.section, lambda name: Network(trained.networks[name], name), "profile.json")


def signs(verdicts, start, end):
    assert all(verdict.distracted == bool(verdict.sign) for verdict in verdicts)
    return {verdict.sign for verdict in verdicts if start < verdict.time <= end}


def only(stream, names, renamed=None):
    values = stream.values[:, [stream.channels.index(name) for name in names]]
    return replace(stream, values=values, channels=tuple(renamed or names))


def noisy(stream, microvolts, columns=slice(14)):
    values = stream.values.copy()
    values[:, columns] += np.random.default_rng(0).normal(0, microvolts, values[:, columns].shape)
    return replace(stream, values=values)
