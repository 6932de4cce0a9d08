"""How well the task-change warning finds a change within a take, and a second task across takes.

Usage: ./heed run python benchmarks/task_change.py DATA

DATA holds eyes/PERSON/{calibrate,test} and attention/PERSON/{calibrate,attentive,dual-task}.
docs/task-change.md defines the figures.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from heed_node.vocabulary import ATTENTIVE
from heed_recordings.sources import read_recording
from intent_classifiers.evaluation.ranking import auc
from intent_classifiers.models import DEFAULT
from intent_classifiers.part import Job
from intent_classifiers.task_change.blocks import FIXED_S
from intent_classifiers.task_change.detector import RECENT, Detector
from intent_classifiers.task_change.section import USUAL_THRESHOLD, TaskChangeSection
from intent_classifiers.task_change.training import FEWEST_BLOCKS, _distances, _threshold, train
from signal_sync.streams import EEG, Recording, Stream

LATE_S = 3.0  # after the labels' gap, for the block that holds the change to end
SETTLED_S = 10.0  # after a start or a change, until there are blocks enough to compare with


def within_a_take(person: Path) -> dict[str, float]:
    """The stretch in which the eyes open or close, against unchanged stretches of the same length."""
    calibration, test = read_recording(person / "calibrate"), read_recording(person / "test")
    first, second = test.labels
    length = second.start + LATE_S - first.end
    unchanged = [
        end - length
        for label, skipped in ((first, SETTLED_S), (second, LATE_S + SETTLED_S))
        for end in np.arange(label.end, label.start + skipped + length, -length)
    ]
    figures = {}
    for name, section in sections(calibration).items():
        blocks = [verdict for verdict in Detector(section).replay(test) if verdict.eigenspectrum]
        change, *others = (
            max((block.distance for block in blocks if start < block.end <= start + length), default=0.0)
            for start in (first.end, *unchanged)
        )
        figures[f"auc{name}"] = auc(others, [change])
        figures[f"warned_change{name}"] = float(change > section.threshold)
        figures[f"warned_same{name}"] = float(np.mean(np.greater(others, section.threshold)))
    return figures


def across_takes(person: Path) -> dict[str, float]:
    """The attentive take's blocks, followed by its own, by the second task's, or by the calibration's."""
    calibration, attentive, dual = (
        read_recording(person / take) for take in ("calibrate", "attentive", "dual-task")
    )
    section = sections(calibration)[""]
    calm = next(label for label in calibration.labels if label.name == ATTENTIVE)
    own = attentive.streams[EEG]
    run, tail = round(RECENT * FIXED_S * own.rate), round(2 * FIXED_S * own.rate)

    def following(other: Stream) -> NDArray:
        """The distance two blocks after each join. Offsets are matched, or the join would be the change."""
        distances = []
        for at in range(run, min(len(own), len(other)) - tail, 2 * tail):
            after = other.values[at : at + tail] - other.values[at - 1] + own.values[at - 1]
            cut = replace(own[at - run : at + tail], values=np.vstack([own.values[at - run : at], after]))
            distances.append(list(Detector(section).add(cut))[-1].distance)
        return np.array(distances)

    same, second = following(own), following(dual.streams[EEG])
    control = following(calibration.streams[EEG].between(calm.start, calm.end))
    return {
        "auc_second_task": auc(same, second),
        "auc_control": auc(same, control),
        "warned_same_take": float(np.mean(same > section.threshold)),
        "warned_second_task": float(np.mean(second > section.threshold)),
        "warned_control": float(np.mean(control > section.threshold)),
    }


def sections(calibration: Recording) -> dict[str, TaskChangeSection]:
    """As trained, and with the eigenspectrum alone, each with its own threshold."""
    trained = train(Job([calibration], model=DEFAULT))
    assert trained
    assert isinstance(trained.section, TaskChangeSection)
    alone = replace(trained.section, rhythms=False)
    distances = _distances(alone, calibration)
    threshold = _threshold(distances) if len(distances) >= FEWEST_BLOCKS else USUAL_THRESHOLD
    return {"": trained.section, "_eigen": replace(alone, threshold=threshold)}


def report(people: Path, measure: Callable[[Path], dict[str, float]]) -> None:
    rows = {person.name: measure(person) for person in sorted(people.iterdir())}
    columns = list(next(iter(rows.values())))
    rows["mean"] = {column: float(np.mean([row[column] for row in rows.values()])) for column in columns}
    print(f"{people.name:9}", *(f"{column:>19}" for column in columns))
    for name, row in rows.items():
        print(f"{name:9}", *(f"{value:19.3f}" for value in row.values()))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with threadpool_limits(1):
        report(Path(sys.argv[1], "eyes"), within_a_take)
        report(Path(sys.argv[1], "attention"), across_takes)
