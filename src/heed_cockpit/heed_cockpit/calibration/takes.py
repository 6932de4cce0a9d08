"""An unfinished calibration on disk: its choices, and a take for each trial that is done."""

import dataclasses
import itertools
import json
import shutil
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heed_cockpit.calibration.plan import PUPIL, Choices, Step, Trial, plan
from heed_node import schema
from heed_node.documents import read_json
from heed_node.errors import HeedError
from heed_node.files import staged
from heed_node.vocabulary import ATTENTIVE, EYES_CLOSED, LOOK
from signal_sync.streams import Label, Recording, Stream, joined

CHOICES_FILE = "choices.json"
_REDOS_FILE = "redos.json"
OWNER_ONLY = 0o700
SEAM_S = 1.0  # what a break of any length becomes
SETTLE_S = 0.8  # for the eye to reach a target
FEWEST_PUPILS = 5

Fixation = tuple[float, float, float, float]  # pupil x and y, target x and y


@dataclass(frozen=True)
class Take:
    start: float
    streams: Mapping[str, Stream]


class Takes:
    """A take to be done again stays until its successor is on disk, and is then put by for an undo."""

    def __init__(self, folder: Path, choices: Choices) -> None:
        self.folder = folder
        self.choices = choices
        self.trials = plan(choices)
        # A file that a crash left unreadable only means that its trial is done again.
        loaded = {index: _load(self._path(index)) for index in range(len(self.trials))}
        self.done = {index: take for index, take in loaded.items() if take}
        self._redos = _read_redos(folder / _REDOS_FILE)

    @classmethod
    def begin(cls, folder: Path, choices: Choices, profile: Path) -> "Takes":
        """Start afresh. A refit copies the profile, so that a second try does not build on the first."""
        with staged(folder, force=True) as stage:
            stage.mkdir(OWNER_ONLY)
            (stage / CHOICES_FILE).write_text(json.dumps(dataclasses.asdict(choices)))
            if choices.refit and profile.is_dir():
                shutil.copytree(profile, stage / "base", symlinks=True)
        return cls(folder, choices)

    @classmethod
    def unfinished(cls, folder: Path) -> "Takes | None":
        try:
            takes = cls(folder, schema.parse(Choices, read_json(folder / CHOICES_FILE), CHOICES_FILE))
        except HeedError:
            return None
        return takes if takes.done else None

    @property
    def base(self) -> Path:
        return self.folder / "base"

    @property
    def _unwanted(self) -> set[int]:
        """The trials that are to be done again, and have not been yet."""
        marks = {mark for redo in self._redos for mark in redo.items()}
        return {index for index, take in self.done.items() if (index, take.start) in marks}

    def _redo(self, indices: Collection[int]) -> None:
        if marks := {index: self.done[index].start for index in set(indices) - self._unwanted}:
            self._write_redos([*self._redos, marks])

    def _undo(self) -> dict[int, Take]:
        """Take back the last redo. Returns the takes that have given way to earlier ones."""
        displaced: dict[int, Take] = {}
        for index, start in self._redos[-1].items():
            present, earlier = self.done.get(index), _load(self._earlier_path(index, start))
            if earlier and not (present and present.start == start):
                displaced |= {index: present} if present else {}
                self.keep(index, earlier)
        self._write_redos(self._redos[:-1])
        return displaced

    def _write_redos(self, redos: list[dict[int, float]]) -> None:
        with staged(self.folder / _REDOS_FILE, force=True) as path:
            path.write_text(json.dumps(redos))
        self._redos = redos

    def keep(self, index: int, take: Take) -> None:
        arrays = {
            f"{name}.{field.name}": np.asarray(getattr(stream, field.name))
            for name, stream in take.streams.items()
            for field in dataclasses.fields(Stream)
        }
        if earlier := self.done.get(index):
            with staged(self._earlier_path(index, earlier.start), force=True) as path:
                shutil.copyfile(self._path(index), path)
        with staged(self._path(index), force=True) as path:
            np.savez(path, start=take.start, **arrays)  # type: ignore[arg-type]
        self.done[index] = take

    def drop(self, index: int) -> None:
        self._path(index).unlink(missing_ok=True)
        del self.done[index]

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def recording(self) -> Recording:
        """Every take in the order made, with its labels. The gaze's are not part of it."""
        chunks: dict[str, list[Stream]] = {}
        labels: list[Label] = []
        shift, end = 0.0, None
        for index, take in sorted(self.done.items(), key=lambda item: item[1].start):
            if PUPIL in take.streams:
                continue
            if end is not None and not 0 <= round(take.start + shift - end, 3) <= SEAM_S:
                shift = end + SEAM_S - take.start
            for name, stream in take.streams.items():
                chunks.setdefault(name, []).append(stream.shifted(shift))
            labels += _labels(self.trials[index], take.start + shift)
            end = take.start + shift + self.trials[index].duration
        streams = {name: joined(parts) for name, parts in chunks.items()}
        return Recording(streams, _merged(labels), "the calibration", self.choices.simulated)

    def fixations(self) -> list[Fixation]:
        return [each for index, take in self.done.items() for each in fixations(self.trials[index], take)]

    def _path(self, index: int) -> Path:
        return self.folder / f"{index:03}.npz"

    def _earlier_path(self, index: int, start: float) -> Path:
        return self.folder / f"{index:03}-{start:.3f}.npz"


def timed(trial: Trial, start: float) -> Iterator[tuple[float, Step]]:
    """Each step, with the time at which it starts."""
    starts = itertools.accumulate((step.duration for step in trial.steps), initial=start)
    return zip(starts, trial.steps, strict=False)


def fixations(trial: Trial, take: Take) -> Iterator[Fixation]:
    """Where the pupil rested on each target at which it was seen."""
    for start, step in timed(trial, take.start):
        if step.label == LOOK and PUPIL in take.streams:
            seen = take.streams[PUPIL].between(start + SETTLE_S, start + step.duration)
            if len(seen) >= FEWEST_PUPILS:
                x, y = np.median(seen.values, axis=0).tolist()
                yield x, y, *step.target


def _labels(trial: Trial, start: float) -> Iterator[Label]:
    if trial.attentive:
        yield Label(start, start + trial.duration, ATTENTIVE)
    for at, step in timed(trial, start):
        if step.label:
            yield Label(at, at + step.duration, step.label)
        if step.tests_eyes:
            yield Label(at, at + step.duration, EYES_CLOSED)


def _merged(labels: Sequence[Label]) -> tuple[Label, ...]:
    """Attention that runs through trial after trial is one spell."""
    spells: list[Label] = []
    for label in (label for label in labels if label.name == ATTENTIVE):
        if spells and label.start - spells[-1].end < 1e-3:
            label = dataclasses.replace(label, start=spells.pop().start)
        spells.append(label)
    others = (label for label in labels if label.name != ATTENTIVE)
    return tuple(sorted((*spells, *others), key=lambda label: label.start))


def _read_redos(path: Path) -> list[dict[int, float]]:
    """Each redo that was asked for: its trials, with the start of the take that each had then."""
    try:
        redos = schema.parse(list[dict[str, float]], read_json(path), _REDOS_FILE)
        return [{int(index): start for index, start in redo.items()} for redo in redos]
    except (HeedError, ValueError):
        return []


def _load(path: Path) -> Take | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            streams = {
                name: Stream(
                    arrays[f"{name}.times"],
                    arrays[f"{name}.values"],
                    tuple(arrays[f"{name}.channels"].tolist()),
                    float(arrays[f"{name}.rate"]),
                )
                for name in (key.removesuffix(".times") for key in arrays if key.endswith(".times"))
            }
            return Take(float(arrays["start"]), streams)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None
