"""How well the eigenspectrum separates a second task, beside a control of two attentive takes.

Usage: ./heed run python benchmarks/task_change.py DATA

DATA holds attention/PERSON/{calibrate,attentive,dual-task}. docs/task-change.md defines the figures.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from heed_node.vocabulary import ATTENTIVE
from heed_recordings.sources import read_recording
from intent_classifiers.eeg.survey import under
from intent_classifiers.evaluation.ranking import auc
from intent_classifiers.task_change.detector import RECENT, Detector
from intent_classifiers.task_change.spectrum import distance
from intent_classifiers.training import train_profile


def measure(person: Path) -> dict[str, float]:
    takes = {name: read_recording(person / name) for name in ("calibrate", "attentive", "dual-task")}
    with tempfile.TemporaryDirectory() as scratch:
        profile = train_profile([takes["calibrate"]], Path(scratch, "p"), models={"task_change": "default"})
    section = profile.require("task_change")
    started = time.process_time()
    blocks = {
        name: [v for v in Detector(section).replay(take) if v.eigenspectrum] for name, take in takes.items()
    }
    block_ms = 1000 * (time.process_time() - started) / sum(map(len, blocks.values()))
    calm = under(takes["calibrate"].labels, ATTENTIVE, np.array([v.end for v in blocks["calibrate"]]))
    blocks["calibrate"] = [block for block, kept in zip(blocks["calibrate"], calm, strict=True) if kept]
    # Only spectra of all the electrodes can be set beside those of another take.
    whole = 3 * len(section.montage.floors)
    other, attentive, dual = (
        np.array([v.eigenspectrum for v in run if len(v.eigenspectrum) == whole]) for run in blocks.values()
    )

    def following(take: NDArray) -> NDArray:
        """After each run of the attentive take's blocks, the block at the same place in this take."""
        places = range(RECENT, len(attentive))
        return np.array([distance(take[at % len(take)], list(attentive[at - RECENT : at])) for at in places])

    same, second, control = following(attentive), following(dual), following(other)
    return {
        "auc_second_task": auc(same, second),
        "auc_control": auc(same, control),
        "auc_task_v_control": auc(control, second),
        "warned_same_take": np.mean(same > section.threshold),
        "warned_second_task": np.mean(second > section.threshold),
        "warned_control": np.mean(control > section.threshold),
        "block_ms": block_ms,
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with threadpool_limits(1):
        rows = {person.name: measure(person) for person in sorted(Path(sys.argv[1], "attention").iterdir())}
    columns = list(next(iter(rows.values())))
    rows["mean"] = {column: float(np.mean([row[column] for row in rows.values()])) for column in columns}
    print(f"{'':6}", *(f"{column:>19}" for column in columns))
    for name, row in rows.items():
        print(f"{name:6}", *(f"{value:19.3f}" for value in row.values()))
