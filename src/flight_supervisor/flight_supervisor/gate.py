"""Whether the pilot has control. Once it is lost, only a moment of rest brings it back."""

import math

from flight_supervisor.decision import Reason, Why
from flight_supervisor.intent import Intent
from flight_supervisor.timing import REST_S, Streak
from heed_node.vocabulary import TAKEOFF_LAND

ONSET_S = 0.5  # a gesture works the arm for a while before it is recognised
AWAKE_S = 10.0  # after the wake gesture, or the last command
_TAKE_OFF_S = 4.0  # from the wake gesture, with no other command between

BUSY = Why(Reason.ARM_BUSY, "The arm is busy with something else.")
SETTLING = Why(Reason.SETTLING, "Rest for a moment to take control.")


class Gate:
    def __init__(self, wake_gesture: str, lock_after: float = AWAKE_S) -> None:
        self._wake_gesture, self._lock_after = wake_gesture, lock_after
        self._open = False
        self._awake_until = self._take_off_until = -math.inf
        self._rest, self._work = Streak(), Streak()

    def close(self) -> None:
        """Whatever the pilot is doing now must end before anything more is obeyed."""
        self._open = False
        self._rest = Streak()

    def step(self, now: float, intent: Intent, veto: Why | None, grounded: bool = False) -> Why | None:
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
        return self._lock(now, intent, waking, grounded) if self._wake_gesture else None

    def _lock(self, now: float, intent: Intent, waking: bool, grounded: bool) -> Why | None:
        if waking:
            self._awake_until, self._take_off_until = now + self._lock_after, now + _TAKE_OFF_S
            self.close()  # it only wakes, whatever command the profile gives it
            return SETTLING
        if grounded and intent.acts and intent.command != TAKEOFF_LAND:
            self._take_off_until = -math.inf
        if now >= self._awake_until or (grounded and now >= self._take_off_until):
            then = ", and take off straight after it" if grounded else ""
            return Why(Reason.LOCKED, f"Make the gesture '{self._wake_gesture}' to unlock{then}.")
        if intent.acts:
            self._awake_until = now + self._lock_after
        return None
