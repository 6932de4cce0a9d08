"""The gesture part of profile.json."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heed_node.errors import HeedError, suggestion
from heed_node.vocabulary import UNKNOWN, VOCABULARY
from intent_classifiers.gesture.labels import is_command
from intent_classifiers.part import Section
from signal_sync.streams import EMG, IMU, MMG, Recording, Stream

RATE_TOLERANCE = 0.15
MAX_CHANNELS = 16


@dataclass(frozen=True)
class Band:
    """The armband's signal as it was at calibration. Amplitudes are mean absolute counts."""

    rate: float  # Hz
    quiet: tuple[float, ...]  # each channel's amplitude with the arm at rest
    busy: float  # the arm is working from this amplitude, averaged over the channels
    patterns: dict[str, tuple[float, ...]]  # each channel's amplitude in each command


@dataclass(frozen=True, kw_only=True)
class GestureSection(Section):
    model: str
    commands: dict[str, str]  # each gesture, unknown included, and the command that it stands for
    band: Band
    weak: tuple[str, ...] = ()  # gestures worth recording again, worst first
    knows_other_use: bool = False  # it has learnt from everyday movements, labelled unknown
    settings: dict[str, Any]  # the model's own, such as its thresholds

    def problem(self) -> str:
        if self.streams not in ((EMG,), (MMG,), (EMG, IMU), (MMG, IMU)):
            return "'streams' must be emg or mmg, and then perhaps imu."
        if UNKNOWN not in self.commands:
            return f"'commands' must include '{UNKNOWN}'."
        for gesture, command in self.commands.items():
            if command not in VOCABULARY:
                return f"{gesture!r} cannot stand for {command!r}. {suggestion(command, VOCABULARY)}"
            if is_command(command) and not is_command(gesture):
                return f"{gesture!r} cannot stand for {command!r}: rest and unknown never move the drone."
        rows = [self.band.quiet, *self.band.patterns.values()]
        if not all(0 < len(row) == len(rows[0]) <= MAX_CHANNELS and min(row) > 0 for row in rows):
            return "'band' must give a positive amplitude for every channel. Train the profile again."
        return ""

    def check(self, recording: Recording, profile_folder: Path) -> None:
        """Refuse a recording that lacks a stream of these gestures, or comes from another kind of armband."""
        if recording.muscle is None:
            kind = self.streams[0].upper()
            raise HeedError(
                f"{recording.source}: has no {kind}, which the gestures of {profile_folder} need."
            )
        if problem := self.mismatch(recording.muscle):
            raise HeedError(f"{recording.source}: {problem}. Use a profile trained on this kind of armband.")
        if IMU in self.streams and IMU not in recording.streams:
            raise HeedError(
                f"{recording.source}: has no IMU, which {profile_folder} needs. Train a profile without."
            )

    def mismatch(self, muscle: Stream) -> str:
        """Why this is not the kind of signal that was trained on; empty if it is."""
        return mismatch(muscle, self.streams[0], len(self.band.quiet), self.band.rate)


def kind_of(muscle: Stream) -> str:
    return MMG if muscle.channels[0].startswith(MMG) else EMG


def mismatch(muscle: Stream, kind: str, channels: int, rate: float) -> str:
    same_rate = math.isclose(muscle.rate, rate, rel_tol=RATE_TOLERANCE)
    if same_rate and (kind_of(muscle), len(muscle.channels)) == (kind, channels):
        return ""
    found = f"{len(muscle.channels)} channels of {kind_of(muscle).upper()} at {muscle.rate:.0f} Hz"
    return f"the signal is {found}, not {channels} of {kind.upper()} at {rate:.0f} Hz"
