"""Whether the pilot has control. Once it is lost, only a moment of rest brings it back."""

import math

from flight_supervisor.decision import Reason, Why
from flight_supervisor.intent import Intent
from flight_supervisor.timing import REST_S, Streak

ONSET_S = 0.5  # a gesture works the arm for a while before it is recognised
AWAKE_S = 10.0  # after the wake gesture, or the last command

BUSY = Why(Reason.ARM_BUSY, "The arm is busy with something else.")
SETTLING = Why(Reason.SETTLING, "Rest for a moment to take control.")


class Gate:
    def __init__(self, wake_gesture: str) -> None:
        self._wake_gesture = wake_gesture
        self._open = False
        self._awake_until = -math.inf
        self._rest, self._work = Streak(), Streak()

    def close(self) -> None:
        """Whatever the pilot is doing now must end before anything more is obeyed."""
        self._open = False
        self._rest = Streak()

    def step(self, now: float, intent: Intent, veto: Why | None) -> Why | None:
        """Why the intent is not to be obeyed, if it is not."""
        waking = bool(self._wake_gesture) and intent.gesture == self._wake_gesture
        if self._work.update(now, intent.busy and not (intent.acts or waking)) > ONSET_S:
            veto = veto or BUSY
        if veto:
            self.close()
            self._awake_until = -math.inf
            return veto
        self._open |= self._rest.update(now, intent.at_rest and not waking) >= REST_S
        if not self._open:
            return SETTLING
        return self._lock(now, intent, waking) if self._wake_gesture else None

    def _lock(self, now: float, intent: Intent, waking: bool) -> Why | None:
        awake = now < self._awake_until
        if waking or (awake and intent.acts):
            self._awake_until = now + AWAKE_S
        if waking:
            self.close()  # it only wakes, whatever command the profile gives it
            return SETTLING
        if not awake:
            return Why(Reason.LOCKED, f"Make the gesture '{self._wake_gesture}' to unlock.")
        return None
