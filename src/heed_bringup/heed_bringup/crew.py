"""What a pilot's profile contributes to the graph."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from heed_bringup.rig import NONE, REAL, SIM, Rig
from heed_cockpit._attention import hands_free_profile
from heed_cockpit.pilots import _owner, resolve_profile
from heed_node.errors import HeedError
from heed_node.vocabulary import HANDS_FREE
from intent_classifiers.profile import Profile
from signal_sync.streams import EEG

# A profile's part, and the node that runs it with the topic that it publishes.
CLASSIFIERS = {
    "gesture": ("gesture_classifier", "intent/gesture"),
    "distraction": ("distraction_detector", "intent/distraction"),
    "concentration": ("concentration_detector", "intent/concentration"),
    "task_change": ("task_change_detector", "intent/task_change"),
    "events": ("movement_detector", "intent/movement"),
}
ADVISORY_PARTS = ("task_change", "events")  # no rule of flight depends on these


@dataclass(frozen=True)
class Crew:
    profile: Profile
    parts: tuple[str, ...]  # those of the profile that this rig runs
    hands_free: bool = False

    @classmethod
    def of(cls, rig: Rig) -> "Crew":
        profile = Profile.load(profile_folder(rig))
        return cls(profile, (*_arm_parts(rig, profile), *_head_parts(rig, profile)), rig.mode == HANDS_FREE)

    def _source_of(self, part: str) -> Profile:
        return hands_free_profile(self.profile) if self.hands_free and part == "distraction" else self.profile

    @property
    def rules(self) -> dict[str, object]:
        """The supervisor's parameters that follow from the profile."""
        sections = {part: self._source_of(part).manifest.sections.get(part) for part in self.parts}
        poor = {part for part, section in sections.items() if section and section.too_poor}
        return {
            "headset": "distraction" in self.parts,
            "simulated_profile": self.profile.manifest.simulated,
            "poor_profile": any(part in poor for part in self.parts if part not in ADVISORY_PARTS),
            "click": "concentration" if "concentration" in self.parts else "dwell",
        }


def profile_folder(rig: Rig) -> Path:
    if not rig.profile and rig.simulated_pilot and REAL not in (rig.armband, rig.headset):
        from heed_bringup.simulated_profile import simulated_profile

        return simulated_profile()
    return resolve_profile(rig.profile)


def _pilot_name(rig: Rig) -> str:
    folder = profile_folder(rig)
    if owner := _owner(folder):
        return owner.name
    if Profile.load(folder).manifest.simulated:
        return "the simulated pilot"
    return folder.name.encode(errors="replace").decode()  # which need not be valid UTF-8


def _arm_parts(rig: Rig, profile: Profile) -> Iterator[str]:
    if rig.mode == HANDS_FREE:
        return
    if rig.armband == NONE:
        raise HeedError(f"{rig.mode} mode needs an armband. Choose one, or the hands-free mode.")
    # A recording of the head alone can still be replayed, to watch what its classifiers say.
    if profile.manifest.gesture or not rig.replayed:
        profile.require("gesture")
        yield "gesture"


def _head_parts(rig: Rig, profile: Profile) -> Iterator[str]:
    manifest = profile.manifest
    if rig.headset == NONE:
        return
    # Without a distraction part, the detector takes its own baseline. Only a replay may have no EEG.
    if manifest.distraction or not (rig.replayed and rig.drone == SIM) or _has_eeg(rig.recording):
        yield "distraction"
    if rig.mode == HANDS_FREE and manifest.concentration and manifest.concentration.usable:
        yield "concentration"
    yield from (part for part in ADVISORY_PARTS if part in manifest.sections)


def _has_eeg(recording: str) -> bool:
    from heed_recordings.sources import read_recording

    try:
        return bool(recording) and EEG in read_recording(Path(recording), labels=False).streams
    except HeedError:
        return False  # the player says what is wrong with it
