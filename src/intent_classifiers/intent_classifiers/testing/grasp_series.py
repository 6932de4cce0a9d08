"""A made-up series in the grasp-and-lift format. It proves plumbing, never accuracy."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal

RATE = 500
ELECTRODES = (
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6"),
    *("T7", "C3", "Cz", "C4", "T8", "TP9", "CP5", "CP1", "CP2", "CP6", "TP10"),
    *("P7", "P3", "Pz", "P4", "P8", "PO9", "O1", "Oz", "O2", "PO10"),
)
# Each event's start within a trial in seconds, and the electrode and frequency of the burst planted in it.
# At 0 Hz that is one slow wave. The second and third events overlap.
EVENTS = {
    "HandStart": (0.0, "C3", 0.0),
    "FirstDigitTouch": (0.7, "FC1", 10.0),
    "BothStartLoadPhase": (0.8, "CP2", 22.0),
    "LiftOff": (1.2, "C4", 16.0),
    "Replace": (2.2, "Pz", 0.0),
    "BothReleased": (2.6, "F4", 27.0),
}
EVENT_S = 0.3
TRIALS_APART_S = (3.2, 5.0)
BURST_UV = 80.0


def write_series(folder: Path, series: int, seconds: float, shuffled: bool = False) -> Path:
    """Write a pair of files, and return the data's. Shuffled labels have nothing to do with the bursts."""
    random = np.random.default_rng(series)
    count = round(seconds * RATE)
    noise = signal.lfilter([1], [1, -0.95], random.normal(scale=6, size=(count, len(ELECTRODES))), axis=0)
    eeg = noise + noise.mean(axis=1, keepdims=True) + random.uniform(-300, 300, len(ELECTRODES))
    flags = np.zeros((count, len(EVENTS)), int)
    times = np.arange(round(EVENT_S * RATE)) / RATE
    taper = signal.windows.tukey(len(times))
    trials = np.cumsum(random.uniform(*TRIALS_APART_S, int(seconds)))
    for trial in trials[trials < seconds - TRIALS_APART_S[0]]:
        for column, (delay, electrode, hz) in enumerate(EVENTS.values()):
            rows = round((trial + delay) * RATE) + np.arange(len(times))
            eeg[rows, ELECTRODES.index(electrode)] += BURST_UV * taper * np.cos(2 * np.pi * hz * times)
            if shuffled:
                rows = random.integers(count - len(times)) + np.arange(len(times))
            flags[rows, column] = 1
    _write(folder, series, "events", tuple(EVENTS), flags)
    return _write(folder, series, "data", ELECTRODES, eeg)


def _write(folder: Path, series: int, kind: str, columns: tuple[str, ...], values: NDArray) -> Path:
    name = f"subj1_series{series}"
    path = folder / f"{name}_{kind}.csv"
    rows = np.column_stack([np.arange(len(values)), values.round().astype(int)])
    line = f"{name}_%d" + ",%d" * len(columns) + "\n"
    with path.open("w") as file:
        print("id", *columns, sep=",", file=file)
        file.writelines(line % tuple(row.tolist()) for row in rows)
    return path
