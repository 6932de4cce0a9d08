"""What the pilot seems to be asking. Each input mode makes these, and the same rules judge them all."""

from dataclasses import dataclass

from flight_supervisor.decision import STILL, Velocity
from flight_supervisor.inputs import Inputs
from heed_node.vocabulary import HOVER, MOVEMENTS, RESTS, TAKEOFF_LAND, UNKNOWN


@dataclass(frozen=True)
class Intent:
    command: str = UNKNOWN  # a movement, takeoff_land, hover or unknown
    stick: Velocity = STILL  # -1 to 1 on each axis
    at_rest: bool = False  # neither asking for anything nor about to
    busy: bool = False
    gesture: str = ""
    eyes_closed: bool = False
    excused: tuple[str, ...] = ()  # signs of distraction that are part of a command being given
    hint: str = ""  # what keeps the pilot from steering

    @property
    def acts(self) -> bool:
        return self.command not in (HOVER, UNKNOWN)


def full_stick(command: str) -> Velocity:
    return Velocity(*map(float, MOVEMENTS.get(command, STILL)))


class GestureMode:
    axes = region = ""  # hands-free mode shows these

    def read(self, now: float, inputs: Inputs) -> Intent:
        arm = inputs.arm.value
        if arm is None:
            return Intent()
        if arm.command in MOVEMENTS or arm.command == TAKEOFF_LAND:
            return Intent(arm.command, full_stick(arm.command), busy=arm.busy, gesture=arm.gesture)
        command = HOVER if arm.command in RESTS else UNKNOWN
        return Intent(command, at_rest=not arm.busy, busy=arm.busy, gesture=arm.gesture)
