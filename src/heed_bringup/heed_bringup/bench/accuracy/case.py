"""One model on one person's recordings, and what it cost."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from intent_classifiers.evaluation.scores import Take
    from intent_classifiers.profile import Profile
    from signal_sync.streams import Recording

Figures = dict[str, float | None]

PRETRAINED = "pretrained-cnn"  # a cnn that starts from one trained on all of PRETRAINING_SET
PRETRAINING_SET = "pretrain"


@dataclass(frozen=True)
class DataSet:
    models: tuple[str, ...]
    measure: Callable[["Case"], Figures]  # runs in a process of its own, and imports what is heavy there
    columns: Mapping[str, str]  # the figures that it gives, and their formats
    networks: tuple[str, ...] = ()  # those of the models that need PyTorch, and count epochs
    worst: Mapping[str, Callable[..., str]] = field(default_factory=dict)  # min or max, for some figures
    counts: tuple[str, ...] = ()  # figures that are summed over people


@dataclass
class Case:
    """Times are the processor's, so that other work on the machine does not count."""

    person: Path
    model: str
    epochs: int | None
    scratch: Path
    pretrained: Path | None = None
    _training_s: list[float] = field(default_factory=list)
    _recorded_s: float = 0.0
    _reading_s: float = 0.0
    _deciding_s: float = 0.0
    _decisions: int = 0

    def read(self, take: str) -> "Recording":
        from heed_recordings.sources import read_recording

        return read_recording(self.person / take)

    def train(self, take: str, part: str | None = None, base: "Profile | None" = None) -> "Profile":
        """`part` is the one that the case's model is for; None where there is no choice."""
        from intent_classifiers.profile import Profile

        base = base or (Profile.load(self.pretrained) if self.pretrained else None)
        models = {part: "cnn" if self.model == PRETRAINED else self.model} if part else {}
        return self.learn([take], models, base)

    def learn(
        self, takes: Sequence["str | Recording"], models: Mapping[str, str], base: "Profile | None" = None
    ) -> "Profile":
        from intent_classifiers.training import train_profile

        started = time.process_time()
        recordings = [self.read(take) if isinstance(take, str) else take for take in takes]
        out = self.scratch / f"profile-{len(self._training_s)}"
        profile = train_profile(recordings, out, base=base, models=models, epochs=self.epochs)
        self._training_s.append(time.process_time() - started)
        return profile

    def blank_profile(self) -> "Profile":
        from intent_classifiers.parts import FORMAT, Manifest
        from intent_classifiers.profile import Profile
        from signal_sync.window import WindowShape

        return Profile(self.scratch, Manifest(FORMAT, WindowShape(), simulated=False))

    def predict(self, profile: "Profile", take: "str | Recording") -> "Take":
        from threadpoolctl import threadpool_limits

        from intent_classifiers.timeline import timeline

        with threadpool_limits(1):
            started = time.process_time()
            recording = self.read(take) if isinstance(take, str) else take
            read = time.process_time()
            decisions = timeline(profile, recording)
            self._deciding_s += time.process_time() - read
        self._reading_s += read - started
        self._recorded_s += recording.end - recording.start
        self._decisions += len(decisions)
        return decisions, recording.labels

    def costs(self) -> Figures:
        """Of the first training, and of all that was predicted."""
        costs: Figures = {"train_s": round(self._training_s[0], 2)} if self._training_s else {}
        if self._decisions:
            costs["times_real_time"] = round(self._recorded_s / (self._reading_s + self._deciding_s), 1)
            costs["decision_ms"] = round(1000 * self._deciding_s / self._decisions, 3)
        return costs
