"""The parts that a profile may have. A new part needs a field in Manifest and an entry in PARTS."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from intent_classifiers.concentration.section import ConcentrationSection
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.events.section import EventsSection
from intent_classifiers.gesture.section import GestureSection
from intent_classifiers.part import Section
from intent_classifiers.task_change.section import TaskChangeSection
from signal_sync.window import WindowShape

FORMAT = 1


@dataclass(frozen=True)
class Part:
    # (Job) -> Trained, or None where the recordings hold nothing for this part.
    train: str
    # (Profile, Recording) -> Iterable[Row], in time order; none without the streams that it needs.
    timeline: str
    columns: tuple[str, ...] | Callable[[Any], tuple[str, ...]]  # or from the part's section

    def columns_of(self, section: Section | None) -> tuple[str, ...]:
        return self.columns(section) if callable(self.columns) else self.columns


PARTS = {
    "gesture": Part("gesture.training:train", "gesture.classifier:timeline", ("gesture",)),
    "distraction": Part(
        "distraction.training:train", "distraction.detector:timeline", ("distracted", "distraction")
    ),
    "concentration": Part(
        "concentration.training:train", "concentration.detector:timeline", ("concentrating",)
    ),
    "events": Part("events.training:train", "events.detector:timeline", lambda section: section.columns),
    "task_change": Part(
        "task_change.training:train", "task_change.detector:timeline", ("task_change", "task_distance")
    ),
}


@dataclass(frozen=True)
class Manifest:
    """profile.json."""

    format: int
    window: WindowShape
    simulated: bool  # some of it was learnt from the simulated pilot
    gesture: GestureSection | None = None
    distraction: DistractionSection | None = None
    concentration: ConcentrationSection | None = None
    events: EventsSection | None = None
    task_change: TaskChangeSection | None = None

    @property
    def sections(self) -> dict[str, Section]:
        return {name: section for name in PARTS if (section := getattr(self, name)) is not None}
