"""The published lstm under its thesis's protocol, and the same network on repetitions that it never saw.

Usage: ./heed run python benchmarks/shuffled_windows.py PERSON [EPOCHS]

PERSON holds the recordings calibrate and test. The overlapping windows of calibrate are shuffled, and a fifth
is kept for the thesis's score. Nearly every row of those was also in a window that was learnt from.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

from heed_recordings.sources import read_recording
from intent_classifiers.gesture.labels import ordered
from intent_classifiers.part import Job
from intent_classifiers.published import architectures, lstm, pytorch
from intent_classifiers.published.examples import UNLABELLED, cut
from intent_classifiers.published.scaling import Scaling
from signal_sync.streams import IMU, Recording
from signal_sync.window import COLUMNS, ENVELOPE_COLUMNS

KEPT_SHARE = 0.2
PRINT_EVERY = 10  # epochs


def windows(recording: Recording, labels: tuple[str, ...]) -> tuple[NDArray, NDArray]:
    job = Job([recording])
    repetitions = cut(job, lstm.Rows(), IMU in recording.streams)
    targets = [lstm.row_targets(repetition, labels, job.window) for repetition in repetitions]
    return np.concatenate([repetition.inputs for repetition in repetitions]), np.concatenate(targets)


def main(person: Path, epochs: int) -> None:
    calibration = read_recording(person / "calibrate")
    labels = ordered(label.name for label in calibration.labels)
    rows, targets = windows(calibration, labels)
    later_rows, later_targets = windows(read_recording(person / "test"), labels)
    scaling = Scaling.of(rows.reshape(-1, len(COLUMNS)), (ENVELOPE_COLUMNS, *lstm.IMU_KINDS))
    scaled = lstm.Settings(labels, scaling).scaled
    kept = np.random.default_rng(0).random(len(rows)) < KEPT_SHARE
    tests = [(scaled(rows[kept]), targets[kept]), (scaled(later_rows), later_targets)]
    entropy = torch.nn.CrossEntropyLoss(ignore_index=UNLABELLED)
    finished = iter(range(1, epochs + 1))

    def report() -> bool:
        if (epoch := next(finished)) % PRINT_EVERY == 0 or epoch == epochs:
            right = [(pytorch.predict(network, x).argmax(axis=-1) == y)[y != UNLABELLED] for x, y in tests]
            print(f"{epoch:5}  {right[0].mean():16.1%}  {right[1].mean():17.1%}", flush=True)
        return False

    print("Share of rows named rightly\nepoch  shuffled windows  other repetitions")
    with pytorch.seeded(0):
        network = architectures.Lstm(len(labels))
        pytorch.train(
            network,
            scaled(rows[~kept]),
            targets[~kept],
            lambda logits, classes: entropy(logits.flatten(end_dim=-2), classes.flatten()),
            epochs=epochs,
            batch=lstm.BATCH,
            is_done=report,
        )


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else lstm.EPOCHS)
