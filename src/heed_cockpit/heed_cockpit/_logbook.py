"""What a flight came to, for the page to show once it is over."""

from collections import defaultdict
from typing import Any

from heed_node._sayings import CAUSES

LANDED = 0  # as in gesture_msgs/DroneStatus
LONGEST_STEP_S = 1.0  # after a longer silence, nothing is known of the time between
HOLDS = {
    "distracted": "distraction",
    "attention_unknown": "a headset that could not tell",
    "input_fault": "a lost signal",
    "poor_contact": "poor contact",
    "band_fit": "the armband's fit",
    "drone_link": "a bad link to the drone",
    "second_publisher": "a stray program",
}


class Logbook:
    def __init__(self) -> None:
        self._state: tuple[float, Any] | None = None
        self._status: tuple[float, Any] | None = None
        self._flew = False
        self._airborne = 0.0
        self._moves = 0
        self._holds: defaultdict[str, float] = defaultdict(float)

    def on_state(self, now: float, state: Any) -> None:
        """`state` is a gesture_msgs/SupervisorState."""
        then, before = self._state or (now, None)
        self._moves += state.state == "moving" and not (before and before.command == state.command)
        hovered = before and before.state == "hovering"
        if before and hovered and (hold := HOLDS.get(CAUSES.get(before.detail, before.reason))):
            self._holds[hold] += min(now - then, LONGEST_STEP_S)
        self._state = now, state

    def on_status(self, now: float, status: Any) -> None:
        """`status` is a gesture_msgs/DroneStatus."""
        if self._status and self._status[1].phase != LANDED:
            self._airborne += min(now - self._status[0], LONGEST_STEP_S)
        self._flew |= status.phase != LANDED
        self._status = now, status

    def is_coming_down(self, now: float) -> bool:
        """Whether there is more to hear of a drone in the air."""
        return bool(
            self._status and self._status[1].phase != LANDED and now - self._status[0] < LONGEST_STEP_S
        )

    def ending(self) -> dict[str, Any]:
        just_told_to_lift = bool(self._state and self._state[1].state == "taking_off")
        if not (self._flew or just_told_to_lift):
            return {
                "title": "Heed has ended",
                "text": "The drone never took off.",
                "tone": "idle",
                "lines": [],
            }
        lines = [f"In the air for {self._airborne:.0f} s", f"Moves on the pilot's command: {self._moves}"]
        lines += [f"Held still for {time:.1f} s by {hold}" for hold, time in self._holds.items()]
        if self._status and self._status[1].phase == LANDED and not just_told_to_lift:
            return {"title": "Landed", "text": "The flight is over.", "tone": "calm", "lines": lines}
        text = "Heed has ended, and the drone may still be in the air. Keep clear, and see the terminal."
        return {"title": "Landing not confirmed", "text": text, "tone": "danger", "lines": lines}
