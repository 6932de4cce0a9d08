"""The default gesture model on people who had no say in its thresholds.

Usage: ./heed run python benchmarks/left_out.py DATA

DATA holds flicks/PERSON/{calibrate,test,everyday,untaught}. For each person, the thresholds are those that
serve all the others best. The model's design was chosen with everybody in view, however.
"""

import sys
import tempfile
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from heed_recordings.sources import read_recording
from intent_classifiers.evaluation._curve import _moments, _verified
from intent_classifiers.evaluation.scores import score
from intent_classifiers.gesture.default.decision import Settings
from intent_classifiers.training import train_profile

# What is added to every margin, and the probabilities `sure` and `likely`.
CANDIDATES = list(product((-3, -2, -1, 0, 1, 2, 3), ((0.5, 0.35), (0.6, 0.45), (0.8, 0.5))))
# Each figure, and the most of it that is aimed for.
AIMS = {"% not obeyed": 5.0, "% wrong": 0.5, "false an hour": 10.0, "untaught in 100": 10.0}


def figures(person: Path, scratch: Path) -> NDArray:
    """Candidate x figure."""
    profile = train_profile([read_recording(person / "calibrate")], scratch / person.name)
    trained = profile.settings("gesture", Settings)
    takes = [read_recording(person / name) for name in ("test", "everyday", "untaught")]
    heard = [[*_moments(profile, take)] for take in takes]
    rows = []
    for shift, (sure, likely) in CANDIDATES:
        margins = {gesture: margin + shift for gesture, margin in trained.margins.items()}
        settings = replace(trained, margins=margins, sure=sure, likely=likely)
        scores = []
        for take, moments in zip(takes, heard, strict=True):
            decided = zip(moments, _verified(moments, settings, profile.manifest.window.period), strict=True)
            scores.append(score([([{"time": m.time, "gesture": name} for m, name in decided], take.labels)]))
        test, everyday, untaught = scores
        per_100 = 100 * untaught["false_commands"] / len(takes[2].labels)
        rows.append(
            [100 - 100 * test["obeyed"], 100 * test["wrong"], everyday["false_commands_per_hour"], per_100]
        )
    return np.array(rows)


def main(data: Path) -> None:
    people = sorted(data.glob("flicks/p*"))
    if len(people) < 2:
        sys.exit(f"{data / 'flicks'}: needs two people or more.")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        table = np.array([figures(person, Path(scratch)) for person in people])
    left_out = []
    for index, person in enumerate(people):
        costs = (np.delete(table, index, axis=0).mean(axis=0) / list(AIMS.values())) ** 2
        best = int(costs.sum(axis=1).argmin())
        left_out.append(table[index, best])
        print(person.name, CANDIDATES[best], table[index, best].round(1))
    for name, values in zip(AIMS, np.transpose(left_out), strict=True):
        print(f"{name}: mean {values.mean():.1f}, worst {values.max():.1f} ({people[values.argmax()].name})")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
