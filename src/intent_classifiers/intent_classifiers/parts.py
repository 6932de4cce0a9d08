"""The parts that a profile may have. A new part needs a field in Manifest and an entry in PARTS."""

from dataclasses import dataclass

from intent_classifiers.concentration.section import ConcentrationSection
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.gesture.section import GestureSection
from intent_classifiers.part import Section
from signal_sync.window import WindowShape

FORMAT = 1


@dataclass(frozen=True)
class Part:
    # (Job) -> Trained, or None where the recordings hold nothing for this part.
    train: str
    # (Profile, Recording) -> Iterable[Row], in time order; none without the streams that it needs.
    timeline: str
    columns: tuple[str, ...]


PARTS = {
    "gesture": Part("gesture.training:train", "gesture.classifier:timeline", ("gesture",)),
    "distraction": Part(
        "distraction.training:train", "distraction.detector:timeline", ("distracted", "distraction")
    ),
    "concentration": Part(
        "concentration.training:train", "concentration.detector:timeline", ("concentrating",)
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

    @property
    def sections(self) -> dict[str, Section]:
        return {name: section for name in PARTS if (section := getattr(self, name)) is not None}
