from types import SimpleNamespace as Fields

import numpy as np

from heed_recordings.bags.cues import labels_from_cues
from heed_recordings.bags.reader import Entry
from signal_sync.streams import EMG, Recording, Stream

START = 1_700_000_000
TWO_SECONDS = Recording(
    {EMG: Stream(START + np.arange(400) / 200, np.zeros((400, 1), "f"), ("emg1",), 200.0)}
)


def test_cues_become_labels_without_what_was_taken_back_replaced_or_never_recorded():
    def cue(start, duration, label, stamped=True):
        stamp = Fields(sec=START * stamped, nanosec=round(start * 1e9) * stamped)
        return Entry(
            "/cue", START + start, Fields(header=Fields(stamp=stamp), duration=duration, label=label)
        )

    cues = [
        cue(0, 1, "attentive"),
        cue(0.25, 0.25, "left"),
        cue(0.25, 0.25, "discard"),
        cue(0.25, 0.25, "Right"),
        cue(0.5, 1, "up", stamped=False),
        cue(0.75, 9, "down"),
        cue(5, 1, "distracted"),
    ]

    labels = labels_from_cues(cues, TWO_SECONDS)

    assert [(label.start - START, round(label.end - START, 3), label.name) for label in labels] == [
        (0, 1, "attentive"),
        (0.25, 0.5, "right"),
        (0.5, 0.75, "up"),
        (0.75, 1.995, "down"),
    ]
