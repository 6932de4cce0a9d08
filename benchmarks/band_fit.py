"""How much of the time `band_fits` is false on a band that fits, and how soon it is on one that does not.

Usage: ./heed run python benchmarks/band_fit.py DATA [SET...]

DATA holds SET/PERSON/{calibrate,...}. The sets are flights, flicks, holds and signs, unless named.
No model is trained, since the verdict is the same with any.
"""

import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heed_recordings.sources import read_recording
from intent_classifiers.gesture.activity import BandFit, amplitude
from intent_classifiers.gesture.section import Band
from intent_classifiers.gesture.training import _band
from signal_sync.aligner import windows_of
from signal_sync.streams import EMG, Recording, Stream
from signal_sync.window import WindowShape

SETS = ("flights", "flicks", "holds", "signs")
WELL_FITTED = ("flight", "test", "everyday", "untaught")
TURNS = (1, 2, 4)  # electrodes
SPOILT_S = 60.0
SHAPE = WindowShape()
LIFTED_CHANNEL, LIFTED_COUNTS = 3, 20.0


def alarms(band: Band, emg: Stream) -> NDArray[np.bool_]:
    fit = BandFit(band, SHAPE.period)
    windows = windows_of(Recording({EMG: emg}), SHAPE)
    return np.array([not fit.step(amplitude(window.muscle)) for window in windows if window.muscle])


def spoilt(emg: Stream) -> dict[str, Stream]:
    """Its start, with the channels moved round the ring, or with noise on one."""
    emg = emg[: round(SPOILT_S * emg.rate)]
    lifted = emg.values.copy()
    lifted[:, LIFTED_CHANNEL] += np.random.default_rng(0).normal(0, LIFTED_COUNTS, len(lifted))
    kinds = {f"turned by {turn}": np.roll(emg.values, turn, axis=1) for turn in TURNS} | {"lifted": lifted}
    return {kind: replace(emg, values=values) for kind, values in kinds.items()}


def report(people: Path) -> None:
    shares, delays = defaultdict(list), defaultdict(list)
    for person in sorted(path for path in people.iterdir() if path.is_dir()):
        calibration = read_recording(person / "calibrate")
        band = _band([calibration], calibration.streams[EMG].rate)
        takes = {t: read_recording(person / t).streams[EMG] for t in WELL_FITTED if (person / t).is_dir()}
        for take, emg in takes.items():
            shares[take].append(alarms(band, emg).mean())
        for kind, emg in spoilt(next(iter(takes.values()))).items():
            raised = alarms(band, emg)
            delays[kind].append(raised.argmax() * SHAPE.period if raised.any() else np.inf)
    for take, own in shares.items():
        print(f"{people.name} {take}: false {np.mean(own):.2%} of the time, worst person {max(own):.2%}")
    for kind, own in delays.items():
        caught = [delay for delay in own if delay < np.inf]
        when = f", after {np.mean(caught):.0f} s, slowest {max(caught):.0f} s" if caught else ""
        print(f"{people.name} {kind}: caught for {len(caught)} of {len(own)}{when}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for name in sys.argv[2:] or SETS:
        report(Path(sys.argv[1], name))
