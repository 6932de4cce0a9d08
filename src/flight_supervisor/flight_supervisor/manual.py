"""Takeover by keyboard or joystick."""

import math
from typing import NamedTuple

from flight_supervisor.decision import STILL, Reason, Velocity, Why
from flight_supervisor.inputs import Inputs, Joystick, Reading
from flight_supervisor.settings import Settings
from flight_supervisor.timing import Streak

DEAD_ZONE = 0.1
FULL_STICK = 1 + 1e-6  # allows for a sender that works in float32
STOP_S = 0.3  # a zero from the keyboard stops the drone, but a stream of zeros must not mask the pilot


class Takeover(NamedTuple):
    why: Why
    velocity: Velocity

    @property
    def sound(self) -> bool:
        return self.why.reason is not Reason.INPUT_FAULT


class Manual:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._released = Streak()

    def read(self, now: float, inputs: Inputs) -> Takeover | None:
        keyboard, joystick = inputs.keyboard, inputs.joystick
        released_for = self._released.update(now, keyboard.fresh and keyboard.last == STILL)
        if joystick.last and pressed(joystick, self._settings.joy_deadman_button):
            return _takeover(Reason.JOYSTICK, self._sticks(joystick.last), joystick.fault)
        if keyboard.last and keyboard.fresh and released_for < STOP_S:
            return _takeover(Reason.KEYBOARD, keyboard.last, keyboard.fault)
        return None

    def _sticks(self, joystick: Joystick) -> Velocity:
        s = self._settings
        chosen = (s.joy_forward_axis, s.joy_left_axis, s.joy_up_axis, s.joy_turn_axis)
        axes = (joystick.axes[index] if index < len(joystick.axes) else math.nan for index in chosen)
        return Velocity(*(0.0 if abs(axis) < DEAD_ZONE else axis for axis in axes))


def pressed(joystick: Reading[Joystick], button: int) -> bool:
    """A bad stamp does not matter here: no button does anything but stop the pilot."""
    buttons = joystick.last.buttons if joystick.last and joystick.fresh else ()
    return button < len(buttons) and bool(buttons[button])


def _takeover(source: Reason, velocity: Velocity, fault: str) -> Takeover:
    """Somebody is reaching for the controls, so even a bad command stops the drone."""
    if not all(abs(part) <= FULL_STICK for part in velocity):
        fault = "an axis is missing, not finite or beyond 1"
    if fault:
        return Takeover(Why(Reason.INPUT_FAULT, f"{source.value.capitalize()}: {fault}."), STILL)
    return Takeover(Why(source, f"Flying by {source.value}."), velocity)
