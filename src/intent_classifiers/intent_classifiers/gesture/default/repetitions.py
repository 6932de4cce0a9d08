"""Cut recordings into repetitions, and find the movement inside each cue."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from heed_node.vocabulary import UNKNOWN
from intent_classifiers.gesture.default.frames import TILT, TURN, Frames, chained, frames_of
from intent_classifiers.gesture.labels import is_command, repetitions_of
from intent_classifiers.gesture.signal import is_sound
from signal_sync.aligner import windows_of
from signal_sync.streams import Recording
from signal_sync.window import WindowShape

MIN_FRAMES = 3
LETTING_GO = 10  # frames for a pilot to react to the next cue, and bring the arm back
AFTERMATH_S = 1.5  # of unlabelled time after a cue is kept: the arm's way back
ACTIVE_SHARE = 0.25  # of a repetition's greatest effort counts as moving
PAUSE_FRAMES = 5  # a movement may pause this long, as between two taps
CLEAR_TILT, BRISK_TURN = 0.2, 2.0  # rad and rad/s that count as much as doubled muscle activity
STILL = 0.5  # rad/s
HELD_SHARE = 0.3  # of its greatest effort is left at the end of a held gesture's cue


@dataclass(frozen=True, eq=False)
class Repetition:
    gesture: str
    frames: Frames  # the cue's, then any unlabelled ones that follow
    cued: int  # how many of them the cue covers
    previous: str = UNKNOWN  # what the arm may still be doing as the cue starts
    onset: int = 0  # the movement is frames[onset:end]
    end: int = 0
    held: bool = False  # lasts as long as the pilot likes, unlike a flick

    def without_hangover(self, decided: Sequence[str]) -> list[str]:
        """Its frames' decisions, less those for the previous gesture while the pilot is letting go."""
        return [
            gesture
            for frame, gesture in enumerate(decided)
            if not (frame < LETTING_GO and gesture == self.previous != self.gesture)
        ]


def cut(recording: Recording, shape: WindowShape, labels: Sequence[str], with_imu: bool) -> list[Repetition]:
    windows = (window for window in windows_of(recording, shape) if is_sound(window, with_imu))
    runs: list[Frames] = []
    times: list[float] = []
    for window in windows:
        new = round((window.time - times[-1]) / shape.period) if times else shape.length
        count = max(1, min(new, shape.length // shape.hop))
        runs.append(frames_of(window, with_imu, count))
        times.extend(window.time - shape.period * np.arange(count)[::-1])
    if not runs:
        return []
    return list(_cued(recording, chained(runs), np.array(times), labels))


def _cued(
    recording: Recording, frames: Frames, times: NDArray, labels: Sequence[str]
) -> Iterator[Repetition]:
    cues = [cue for cue in repetitions_of(recording) if cue.name in labels]
    for index, cue in enumerate(cues):
        following = cues[index + 1].start if index + 1 < len(cues) else np.inf
        until = np.clip(following, cue.end, cue.end + AFTERMATH_S)
        first, last, stop = np.searchsorted(times, (cue.start, cue.end, until), side="right")
        if last - first >= MIN_FRAMES:
            adjoins = index and cue.start - cues[index - 1].end < AFTERMATH_S / 2
            previous = cues[index - 1].name if adjoins else UNKNOWN
            yield Repetition(cue.name, frames[first:stop], int(last - first), previous)


def quiet_power(repetitions: Sequence[Repetition]) -> NDArray[np.float32]:
    """Each channel's power with the arm at rest."""
    resting = [r.frames.power for r in repetitions if r.gesture != UNKNOWN and not is_command(r.gesture)]
    if resting:
        return np.median(np.concatenate(resting), axis=0)
    return np.quantile(np.concatenate([r.frames.power for r in repetitions]), 0.1, axis=0)


def located(repetitions: Sequence[Repetition], floor: float) -> list[Repetition]:
    """The same repetitions, with their movements marked."""
    quiet = quiet_power(repetitions) + floor
    efforts = [_effort(repetition.frames, quiet) for repetition in repetitions]
    votes: dict[str, list[bool]] = {}
    for repetition, effort in zip(repetitions, efforts, strict=True):
        votes.setdefault(repetition.gesture, []).append(
            _ends_in_a_hold(repetition, effort[: repetition.cued])
        )
    held = {gesture for gesture, ayes in votes.items() if np.mean(ayes) > 0.5}
    return [_marked(r, effort, r.gesture in held) for r, effort in zip(repetitions, efforts, strict=True)]


def _effort(frames: Frames, quiet: NDArray[np.float32]) -> NDArray[np.float32]:
    effort = (np.sqrt(frames.power / quiet) - 1).clip(0).mean(axis=1)
    if frames.motion.size:
        # An arm that has moved and stopped is still making its gesture.
        effort = effort + np.linalg.norm(frames.motion[:, TILT] - frames.motion[0, TILT], axis=1) / CLEAR_TILT
        effort = effort + np.linalg.norm(frames.motion[:, TURN], axis=1) / BRISK_TURN
    return uniform_filter1d(effort, 3, mode="nearest")


def _ends_in_a_hold(repetition: Repetition, effort: NDArray[np.float32]) -> bool:
    ending = slice(repetition.cued - max(2, repetition.cued // 6), repetition.cued)
    motion = repetition.frames.motion[ending]
    if motion.size and np.median(np.linalg.norm(motion[:, TURN], axis=1)) > STILL:
        return False
    return bool(np.median(effort[ending]) > HELD_SHARE * np.quantile(effort, 0.8))


def _marked(repetition: Repetition, effort: NDArray[np.float32], held: bool) -> Repetition:
    if not is_command(repetition.gesture):
        return replace(repetition, end=repetition.cued)
    cued = effort[: repetition.cued]
    if held:
        onset = int(np.argmax(cued >= 2 * ACTIVE_SHARE * np.median(cued)))
        return replace(repetition, onset=onset, end=repetition.cued, held=True)
    base = np.quantile(cued, 0.1)
    active = np.flatnonzero(effort >= base + ACTIVE_SHARE * (cued.max() - base))
    bursts = np.split(active, np.flatnonzero(np.diff(active) > PAUSE_FRAMES) + 1)
    burst = max((b for b in bursts if b[0] < repetition.cued), key=lambda frames: effort[frames].sum())
    return replace(repetition, onset=int(burst[0]), end=int(burst[-1]) + 1)
