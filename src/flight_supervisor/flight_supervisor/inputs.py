"""What goes into the policy: the newest value of everything, and whether it can be trusted."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Generic, NamedTuple, TypeVar

from flight_supervisor.decision import Velocity

T = TypeVar("T")


class Phase(IntEnum):
    """Numbered as in gesture_msgs/DroneStatus."""

    LANDED = 0
    TAKING_OFF = 1
    FLYING = 2
    LANDING = 3


class Eye(IntEnum):
    """Numbered as in gesture_msgs/GazePoint."""

    LOST = 0
    OPEN = 1
    BLINK = 2
    CLOSED = 3


class Drone(NamedTuple):
    phase: Phase
    real: bool = False
    problem: str = ""
    unguarded: bool = False  # nothing would stop it if the bridge died


class Pose(NamedTuple):
    x: float
    y: float
    height: float
    yaw: float


class Arm(NamedTuple):
    gesture: str
    command: str
    busy: bool = False
    band_fits: bool = True


class Attention(NamedTuple):
    distracted: bool
    sign: str = ""


class Attitude(NamedTuple):
    roll: float
    pitch: float
    yaw: float


class Gaze(NamedTuple):
    eye: Eye
    x: float
    y: float


class Joystick(NamedTuple):
    axes: tuple[float, ...]
    buttons: tuple[int, ...]


@dataclass(frozen=True)
class Reading(Generic[T]):
    last: T | None = None  # trusted or not
    fault: str = "nothing received"
    fresh: bool = False  # messages are arriving, be they good or bad
    mistimed: bool = False  # the fault is in the stamps

    @property
    def value(self) -> T | None:
        return None if self.fault else self.last


NOTHING: Reading[Any] = Reading()


@dataclass(frozen=True)
class Inputs:
    drone: Reading[Drone] = NOTHING
    battery: Reading[int] = NOTHING  # percent
    pose: Reading[Pose] = NOTHING
    arm: Reading[Arm] = NOTHING
    attitude: Reading[Attitude] = NOTHING
    attention: Reading[Attention] = NOTHING
    poor_electrodes: Reading[tuple[str, ...]] = NOTHING
    gaze: Reading[Gaze] = NOTHING
    concentrating: Reading[bool] = NOTHING
    task_change: Reading[bool] = NOTHING
    keyboard: Reading[Velocity] = NOTHING
    joystick: Reading[Joystick] = NOTHING
    replayed: bool = False  # the signals come from a recording or the simulated pilot
    # Each names a topic that has a second publisher, and those who publish it; empty when there is none.
    contested_input: str = ""
    contested_output: str = ""

    @property
    def real(self) -> bool:
        return self.drone.last is not None and self.drone.last.real
