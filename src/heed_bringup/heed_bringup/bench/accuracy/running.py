"""Measure each model in a fresh process, so that its peak memory is its own, and keep what is measured."""

import json
import multiprocessing
import os
import resource
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from heed_bringup.bench.accuracy.case import PRETRAINED, PRETRAINING_SET, Case, Figures
from heed_bringup.bench.accuracy.sets import SETS
from heed_node import schema
from heed_node.documents import read_json
from heed_node.errors import HeedError
from heed_node.files import staged


@dataclass(frozen=True)
class Kept:
    recordings: str  # where they were, since other people may go by the same name
    figures: Figures


@dataclass(frozen=True)
class Run:
    data: Path
    keep: Path
    epochs: Mapping[str, int]

    def figures(self, name: str, model: str, people: Sequence[Path]) -> dict[str, Figures]:
        results = {}
        with _worker() as worker:
            for person in people:
                path, recordings = self._folder(name, model) / f"{person.name}.json", str(person.resolve())
                kept = _recall(path)
                if kept is None or kept.recordings != recordings:
                    pretrained = self._pretrained() if model == PRETRAINED else None
                    print(f"Measuring {model} on {name}/{person.name}", file=sys.stderr, flush=True)
                    work = worker.submit(_measure, name, person, model, self.epochs.get(model), pretrained)
                    kept = Kept(recordings, work.result())
                    with staged(path, force=True) as stage:
                        stage.write_text(json.dumps(vars(kept)))
                results[person.name] = kept.figures
        return results

    def _folder(self, name: str, model: str) -> Path:
        return self.keep / name / (f"{model}-{self.epochs[model]}" if model in self.epochs else model)

    def _pretrained(self) -> Path:
        profile = self._folder(PRETRAINING_SET, PRETRAINED)
        if not profile.exists():
            people = people_in(self.data / PRETRAINING_SET)
            print(f"Pre-training a cnn on {len(people)} people", file=sys.stderr, flush=True)
            with _worker() as worker:
                worker.submit(_pretrain, people, profile, self.epochs.get(PRETRAINED)).result()
        return profile


def people_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("[!.]*") if path.is_dir())


def _recall(path: Path) -> Kept | None:
    """Whatever cannot be read is measured again."""
    try:
        return schema.parse(Kept, read_json(path), str(path))
    except HeedError:
        return None


@contextmanager
def _worker() -> Iterator[ProcessPoolExecutor]:
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _end_with_parent) as worker:
            yield worker
    except BrokenExecutor as error:
        raise HeedError("the measuring process died, perhaps for lack of memory. Free some.") from error


def _end_with_parent() -> None:
    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C is the parent's to report
    threading.Thread(target=watch, daemon=True).start()


def _measure(name: str, person: Path, model: str, epochs: int | None, pretrained: Path | None) -> Figures:
    with tempfile.TemporaryDirectory(prefix="heed-accuracy-") as scratch:
        case = Case(person, model, epochs, Path(scratch), pretrained)
        scores = SETS[name].measure(case)
    peak_mb = round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    return {column: scores.get(column) for column in SETS[name].columns} | case.costs() | {"peak_mb": peak_mb}


def _pretrain(people: Sequence[Path], profile: Path, epochs: int | None) -> None:
    from heed_recordings.sources import read_recording
    from intent_classifiers.training import train_profile

    train_profile([*map(read_recording, people)], profile, models={"gesture": "cnn"}, epochs=epochs)
