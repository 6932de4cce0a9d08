"""What a pilot's profile contributes to the graph."""

from dataclasses import dataclass
from pathlib import Path

from heed_bringup.rig import HANDS_FREE, NONE, REAL, Rig
from heed_cockpit.pilots import resolve_profile
from heed_node.errors import HeedError
from intent_classifiers.profile import Profile

# A profile's part, and the node that runs it and publishes on intent/<topic>.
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

    @classmethod
    def of(cls, rig: Rig) -> "Crew":
        profile = Profile.load(profile_folder(rig))
        sections = profile.manifest.sections
        parts = []
        if rig.mode != HANDS_FREE:
            if rig.armband == NONE:
                raise HeedError(f"{rig.mode} mode needs an armband. Choose one, or the hands-free mode.")
            # A recording of the head alone can still be replayed, to watch what its classifiers say.
            if "gesture" in sections or not rig.replayed:
                profile.require("gesture")
                parts.append("gesture")
        if rig.headset != NONE:
            if "distraction" in sections:
                parts.append("distraction")
            elif not rig.replayed or rig.drone != "sim":
                raise HeedError(
                    f"{profile.where}: has no distraction part. Calibrate with a headset, or choose headset none."
                )
            if rig.mode == HANDS_FREE and "concentration" in sections and sections["concentration"].usable:  # type: ignore[attr-defined]
                parts.append("concentration")
            parts += [part for part in ADVISORY_PARTS if part in sections]
        return cls(profile, tuple(parts))

    @property
    def rules(self) -> dict[str, object]:
        """The supervisor's parameters that follow from the profile."""
        sections = self.profile.manifest.sections
        return {
            "headset": "distraction" in self.parts,
            "simulated_profile": self.profile.manifest.simulated,
            "poor_profile": any(sections[part].too_poor for part in self.parts if part not in ADVISORY_PARTS),
            "click": "concentration" if "concentration" in self.parts else "dwell",
        }


def profile_folder(rig: Rig) -> Path:
    if not rig.profile and rig.simulated_pilot and REAL not in (rig.armband, rig.headset):
        from heed_bringup.simulated_profile import simulated_profile

        return simulated_profile()
    return resolve_profile(rig.profile)
