"""How hard the arm is working, and whether the band sits as it did. Neither depends on the model."""

from collections import deque
from statistics import median

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.gesture.section import Band, kind_of
from signal_sync.streams import MMG, Stream

AMPLITUDE_S = 0.2
BUSY_AFTER_S = 1.25  # of unbroken work that is no command; a slow gesture is recognised sooner
TAIL_S = 0.5  # after a command, the arm is on its way back

FIT_MEMORY_S = 5.0
NOISY = 4.0  # times its quiet amplitude: an electrode that never gets below this has lifted
DEAD = 0.25
EFFORTS = 40  # windows of strong effort that are compared with the gestures' patterns
FORGET_S = 20.0
TURNED = 0.5  # the band has turned when that fits them with this share of the error


def amplitude(muscle: Stream) -> NDArray[np.float32]:
    """Each channel's mean size over the newest moment."""
    recent = muscle.values[-max(2, round(AMPLITUDE_S * muscle.rate)) :]
    if kind_of(muscle) == MMG:
        recent = recent - recent.mean(axis=0)
    return np.abs(recent).mean(axis=0)


class Workload:
    """Tells typing from gesturing: the arm is busy when it works on and on without making a command."""

    def __init__(self, band: Band) -> None:
        self._threshold = band.busy
        self._since: float | None = None
        self._last_command = -np.inf
        self._busy = False

    def step(self, time: float, amplitudes: NDArray, commanding: bool) -> bool:
        if commanding:
            self._last_command = time
        if amplitudes.mean() < self._threshold:
            self._since, self._busy = None, False
        elif self._since is None or time - self._last_command < TAIL_S:
            self._since = time
        elif time - self._since >= BUSY_AFTER_S:
            self._busy = True
        return self._busy


class BandFit:
    """Notices a dead or lifted electrode while the arm rests, and a turned band while it gestures."""

    def __init__(self, band: Band, period: float) -> None:
        self._quiet = np.array(band.quiet)
        self._busy = band.busy
        self._recent: deque[NDArray] = deque(maxlen=max(1, round(FIT_MEMORY_S / period)))
        patterns = np.array(list(band.patterns.values())).reshape(-1, len(self._quiet))
        self._strong = np.median(patterns.mean(axis=1)) if len(patterns) else np.inf
        self._turned_patterns = np.array(
            [np.roll(self._shape(patterns), k, 1) for k in range(len(self._quiet))]
        )
        self._errors: deque[NDArray] = deque(maxlen=EFFORTS)
        self._patience = FORGET_S / period
        self._unchanged = 0  # windows since the last strong effort
        self._electrodes_fit = True

    def step(self, amplitudes: NDArray, commanding: bool, busy: bool) -> bool:
        if not commanding:
            self._recent.append(amplitudes)
        if not commanding and len(self._recent) == self._recent.maxlen:
            recent = np.array(self._recent)
            # Against the typical channel, so that a tense arm is not taken for a lifted electrode.
            lowest = recent.min(axis=0) / self._quiet
            dead = recent.max(axis=0) < DEAD * self._quiet.min()
            self._electrodes_fit = not (dead.any() or lowest.max() > NOISY * max(median(lowest.tolist()), 1))
        return self._ring_fits(amplitudes, busy) and self._electrodes_fit

    def _ring_fits(self, amplitudes: NDArray, busy: bool) -> bool:
        self._unchanged += 1
        # Typing says nothing of the gestures' patterns, and old evidence must not ground a pilot.
        if busy or self._unchanged > self._patience:
            self._errors.clear()
        if not busy and amplitudes.mean() >= max(self._strong, self._busy):
            misses = ((self._turned_patterns - self._shape(amplitudes)) ** 2).sum(axis=2)
            self._errors.append(misses.min(axis=1))
            self._unchanged = 0
        if len(self._errors) < EFFORTS:
            return True
        errors = np.mean(self._errors, axis=0)
        return bool(errors.min() >= TURNED * errors[0])

    def _shape(self, amplitudes: NDArray) -> NDArray:
        logs = np.log(amplitudes + self._quiet.mean())
        return logs - logs.mean(axis=-1, keepdims=True)
