"""What a part of a profile (gesture, distraction and so on) is given, and what it gives back."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from signal_sync.streams import Recording
from signal_sync.window import WindowShape

if TYPE_CHECKING:
    from intent_classifiers.profile import Profile

# What is being done, and the share of the work that is finished.
Progress = Callable[[str, float], None]
# A time on the recording's clock, and a value for each of the part's timeline columns.
Row = tuple[float, Sequence[str | int | float]]


@dataclass(frozen=True, kw_only=True)
class Section:
    """What every part says of itself in profile.json. A part adds its own fields in a subclass."""

    streams: tuple[str, ...]  # needed in flight
    scores: dict[str, float] = field(default_factory=dict)  # on data held out of training
    findings: tuple[str, ...] = ()  # those scores, in plain sentences
    too_poor: bool = False  # to fly with

    def problem(self) -> str:
        """What is wrong beyond its fields' types, as a sentence; empty if nothing is."""
        return ""


@dataclass(frozen=True)
class Job:
    recordings: Sequence[Recording]
    window: WindowShape = field(default_factory=WindowShape)
    model: str | None = None  # the one asked for by name, for this part
    base: "Profile | None" = None  # the profile to adapt; it may lack this part
    seed: int = 0
    progress: Progress = lambda _doing, _share: None
    epochs: int | None = None  # for models that learn in epochs; None is the model's own count
    false_per_hour: float | None = None  # the false commands that the pilot will bear; None is the default

    @property
    def source(self) -> str:
        """What an error message calls the recordings."""
        return ", ".join(recording.source for recording in self.recordings)


@dataclass(frozen=True)
class Trained:
    section: Section
    networks: Mapping[str, bytes] = field(default_factory=dict)  # ONNX, by a name of a-z, 0-9 and _


def resolve(reference: str) -> Any:
    """Import "module:name" of this package only now, so that flying never loads training's libraries."""
    module, name = reference.split(":")
    return getattr(importlib.import_module(f"intent_classifiers.{module}"), name)
