"""How soon closed eyes are flagged, how well concentration is read, and what a decision costs.

Usage: ./heed run python benchmarks/eeg_decisions.py DATA

DATA holds attention/PERSON/{calibrate,attentive,eyes-closed} and concentration/PERSON/{calibrate,test}.
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from heed_node.vocabulary import CONCENTRATING, RESTING
from heed_recordings.sources import read_recording
from intent_classifiers.concentration.detector import Detector as Concentration
from intent_classifiers.distraction.detector import Detector as Distraction
from intent_classifiers.distraction.rhythms import BACK
from intent_classifiers.eeg.filters import band_pass
from intent_classifiers.eeg.survey import under
from intent_classifiers.profile import Profile
from intent_classifiers.training import train_profile
from signal_sync.streams import EEG, Recording, Stream

OPEN_S, CLOSED_S, SPELLS = 12, 12, 10


def milliseconds_each(work: Callable[[], Iterable[object]]) -> float:
    start = time.process_time()
    count = len(list(work()))
    return 1000 * (time.process_time() - start) / count


def welch_milliseconds(eeg: Stream) -> float:
    """The baseline: SciPy's spectrum of one second, and nothing else."""
    second = eeg.values[: round(eeg.rate)]
    return milliseconds_each(lambda: (signal.welch(second, nperseg=len(second), axis=0) for _ in range(200)))


def alternating(opened: Stream, closed: Stream) -> Recording:
    """Two takes cut into each other, starting and ending with open eyes."""
    times = opened.times[: round((SPELLS + 1) * OPEN_S * opened.rate)] - opened.times[0]
    pieces = np.array_split(opened.values[: len(times)], SPELLS + 1)
    spells = np.array_split(closed.values[: round(SPELLS * CLOSED_S * closed.rate)], SPELLS)
    values = np.vstack([part for pair in zip(pieces, spells, strict=False) for part in pair] + pieces[-1:])
    return Recording({EEG: replace(opened, times=np.arange(len(values)) / opened.rate, values=values)})


def closed_eyes(person: Path, profile: Profile) -> dict[str, float]:
    opened, closed = (read_recording(person / take).streams[EEG] for take in ("attentive", "eyes-closed"))
    recording = alternating(opened, closed)
    verdicts = list(Distraction.load(profile).replay(recording))

    def wait(start: float, distracted: bool) -> float:
        return (
            next((v.time for v in verdicts if v.time > start and v.distracted == distracted), np.inf) - start
        )

    closings = OPEN_S + (OPEN_S + CLOSED_S) * np.arange(SPELLS)
    onsets = [wait(closing, True) for closing in closings]
    releases = [wait(closing + CLOSED_S, False) for closing in closings]
    return {
        "flagged_after_s": float(np.median(onsets)),
        "slowest_s": max(onsets),
        "released_after_s": float(np.median(releases)),
        "decision_ms": milliseconds_each(lambda: Distraction.load(profile).replay(recording)),
        "welch_ms": welch_milliseconds(opened),
    }


def concentration(person: Path, profile: Profile) -> dict[str, float]:
    test = read_recording(person / "test")
    eeg, montage = test.streams[EEG], profile.require("concentration").montage
    verdicts = list(Concentration(profile).replay(test))
    truth = under(test.labels, CONCENTRATING, np.array([verdict.time for verdict in verdicts]))
    rest = eeg[under(test.labels, RESTING, eeg.times)]

    def false_share(low: float, high: float, microvolts: np.ndarray, sources: int) -> float:
        """Of rest, with made-up noise in this band."""
        noise = band_pass(low, high, eeg.rate)(np.random.default_rng(0).normal(size=(len(rest), sources)))
        noisy = replace(rest, values=rest.values + microvolts * noise / noise.std())
        return float(
            np.mean([v.concentrating for v in Concentration(profile).replay(Recording({EEG: noisy}))])
        )

    return {
        "accuracy": float(np.mean(truth == [verdict.concentrating for verdict in verdicts])),
        "false_at_rest": float(
            np.mean([v.concentrating for v, t in zip(verdicts, truth, strict=True) if not t])
        ),
        "with_alpha": false_share(9, 11.5, np.where(montage.named(BACK), 20, 4), sources=1),
        "with_muscle": false_share(15, 50, np.where(montage.named("[ft][3478]"), 12, 4), len(eeg.channels)),
        "decision_ms": milliseconds_each(lambda: Concentration(profile).replay(test)),
        "welch_ms": welch_milliseconds(eeg),
    }


def report(people: Path, measure: Callable[[Path, Profile], dict[str, float]]) -> None:
    rows = {}
    for person in sorted(people.iterdir()):
        with tempfile.TemporaryDirectory() as scratch:
            profile = train_profile([read_recording(person / "calibrate")], Path(scratch, "profile"))
            rows[person.name] = measure(person, profile)
    columns = list(next(iter(rows.values())))
    rows["mean"] = {column: float(np.mean([row[column] for row in rows.values()])) for column in columns}
    print(f"{people.name:14}", *(f"{column:>17}" for column in columns))
    for name, row in rows.items():
        print(f"{name:14}", *(f"{value:17.3f}" for value in row.values()))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with threadpool_limits(1):
        report(Path(sys.argv[1], "attention"), closed_eyes)
        report(Path(sys.argv[1], "concentration"), concentration)
