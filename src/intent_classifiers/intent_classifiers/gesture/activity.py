"""How hard the arm is working, and whether the band sits as it did."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.gesture.section import Band, kind_of
from signal_sync.streams import MMG, Stream

AMPLITUDE_S = 0.2
BUSY_AFTER_S = 1.25  # of unbroken work that is no command; a slow gesture is recognised sooner
TAIL_S = 0.5  # after a command, the arm is on its way back

FIT_MEMORY_S = 5.0
NOISY = 4.0  # times its quiet amplitude: an electrode that never gets below this may have lifted
_RESTING = 1.5  # likewise; it has, if all the others are below this
_ALONE_S = 0.5  # for so long in all
DEAD = 0.25
_STRONG = 0.6  # of the typical gesture's amplitude
EFFORTS = 40  # windows of strong effort that are compared with the gestures' patterns
_AGREEING, _OF_A_GESTURE = 20, 5  # of them must vote for one turn, and for each of two gestures
FORGET_S = 20.0
_NEW_TURN = 0.5  # electrodes
TURNED = 0.5  # an effort votes for a turn that fits it with this share of the error,
_CLOSE = 0.25  # and with this share of the error that an effort even on all channels would have


def amplitude(muscle: Stream) -> NDArray[np.float32]:
    """Each channel's mean size over the newest moment."""
    recent = muscle.values[-max(2, round(AMPLITUDE_S * muscle.rate)) :]
    if kind_of(muscle) == MMG:
        recent = recent - recent.mean(axis=0)
    return np.abs(recent).sum(axis=0) / len(recent)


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
        if amplitudes.sum() / len(amplitudes) < self._threshold:
            self._since, self._busy = None, False
        elif self._since is None or time - self._last_command < TAIL_S:
            self._since = time
        elif time - self._since >= BUSY_AFTER_S:
            self._busy = True
        return self._busy


class BandFit:
    """Notices a dead or lifted electrode while the arm rests, and a turned band while it gestures.

    The supervisor grounds the pilot on its word, so each sign is one that other use of the arm does not give.
    """

    def __init__(self, band: Band, period: float) -> None:
        self._electrodes = _Electrodes(band, period)
        self._ring, self._turn = _Ring(band, period), 0

    def step(
        self, amplitudes: NDArray, commanding: bool = False, busy: bool = False, turn: float = 0.0
    ) -> bool:
        """Only the amplitudes count, and the `turn` in electrodes that the model says it has made up for.

        What is left after undoing that turn is judged afresh, so a model that is wrong about it is caught.
        """
        if abs(turn - self._turn) > _NEW_TURN:
            self._turn = round(turn)
            self._ring.forget()
        undone = np.roll(amplitudes, -self._turn) if self._turn else amplitudes
        electrodes_fit, ring_fits = self._electrodes.step(amplitudes), self._ring.step(undone)
        return electrodes_fit and ring_fits


class _Electrodes:
    """Typing keeps an electrode loud too, but a working muscle also reaches that electrode's neighbours."""

    def __init__(self, band: Band, period: float) -> None:
        self._quiet = np.array(band.quiet)
        self._recent = np.zeros((max(1, round(FIT_MEMORY_S / period)), len(self._quiet)))  # in any order
        self._count = 0
        self._alone = max(1, round(_ALONE_S / period))
        self._lifted = np.zeros(len(self._quiet), bool)

    def step(self, amplitudes: NDArray) -> bool:
        recent = self._recent
        recent[self._count % len(recent)] = amplitudes
        self._count += 1
        if self._count < len(recent):
            return True
        loud = recent.min(axis=0) > NOISY * self._quiet
        self._lifted &= loud
        if 0 < loud.sum() < len(loud) / 2:
            others_rest = (recent < _RESTING * self._quiet)[:, ~loud].all(axis=1)
            if others_rest.sum() >= self._alone:
                self._lifted = loud
        dead = recent.max(axis=0) < DEAD * self._quiet.min()
        return not (dead.any() or self._lifted.any())


class _Ring:
    """Other use may resemble one gesture on a turned band, but not two closely, both turned alike."""

    def __init__(self, band: Band, period: float) -> None:
        self._floor = np.mean(band.quiet)
        patterns = np.array(list(band.patterns.values())).reshape(-1, len(band.quiet))
        shapes = self._shape(patterns)
        self._turned_shapes = np.array([np.roll(shapes, turn, 1) for turn in range(len(band.quiet))])
        self._strong, self._close = np.inf, 0.0
        if len(patterns):
            self._strong = max(_STRONG * float(np.median(patterns.mean(axis=1))), band.busy)
            self._close = _CLOSE * (shapes**2).sum(axis=1).mean()
        self._votes: deque[NDArray[np.bool_]] = deque(maxlen=EFFORTS)  # each is turn x gesture
        self._patience = FORGET_S / period
        self._unchanged = 0  # windows since the last strong effort
        self._turned = np.zeros(len(band.quiet), bool)  # for each turn

    def step(self, amplitudes: NDArray) -> bool:
        self._unchanged += 1
        if amplitudes.sum() / len(amplitudes) >= self._strong:
            self._unchanged = 0
            self._votes.append(self._vote(amplitudes))
            votes = np.sum(self._votes, axis=0)
            agreeing, gestures = votes.sum(axis=1), (votes >= _OF_A_GESTURE).sum(axis=1)
            self._turned &= agreeing >= _OF_A_GESTURE  # once it is shown, one gesture keeps it so
            self._turned |= (agreeing >= _AGREEING) & (gestures >= 2)
        elif self._unchanged > self._patience:  # old evidence must not ground a pilot
            self.forget()
        return not self._turned.any()

    def forget(self) -> None:
        self._votes.clear()
        self._turned[:] = False

    def _vote(self, amplitudes: NDArray) -> NDArray[np.bool_]:
        """For each turn, the gesture that this effort is then close to, and far closer than unturned."""
        errors = ((self._turned_shapes - self._shape(amplitudes)) ** 2).sum(axis=2)
        nearest = np.arange(errors.shape[1]) == errors.argmin(axis=1, keepdims=True)
        return nearest & (errors < min(self._close, TURNED * errors[0].min()))

    def _shape(self, amplitudes: NDArray) -> NDArray:
        logs = np.log(amplitudes + self._floor)
        return logs - logs.mean(axis=-1, keepdims=True)
