"""What to draw. Everything is in the odom frame, so that it shows without tf."""

import math
import textwrap
from collections import deque
from typing import Generic, NamedTuple, TypeVar

from heed_node.vocabulary import RESTS, UNKNOWN
from heed_recordings.report.wording import spoken

T = TypeVar("T")
Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w

ARROW, BOX, TEXT = "arrow", "box", "text"
GREEN, BLUE, AMBER, RED = (0.3, 0.87, 0.6), (0.36, 0.78, 1.0), (1.0, 0.7, 0.28), (1.0, 0.42, 0.42)
GREY, WHITE = (0.6, 0.67, 0.75), (1.0, 1.0, 1.0)
STATE_COLOURS = {"moving": GREEN, "manual": GREEN, "disarmed": GREY, "emergency": RED}
LEVEL = (0.0, 0.0, 0.0, 1.0)
ELBOW = (-1.5, 1.5, 1.0)  # the armband knows its attitude but not its place
LETTERS = (0.04, 0.0, 0.12)  # the width of a space, unused, the height of a capital
LINE_LENGTH, MOST_LINES = 40, 4
STALE_S = 1.0
PATH_STEP_M, MOST_POSES = 0.05, 1000


class Pose(NamedTuple):
    position: Vector
    orientation: Quaternion = LEVEL


class State(NamedTuple):
    name: str
    reason: str
    detail: str
    suspended: bool


class Gesture(NamedTuple):
    name: str
    confidence: float
    fault: str


class Shape(NamedTuple):
    group: str
    kind: str
    pose: Pose
    size: Vector
    colour: Vector
    text: str = ""


class Latest(Generic[T]):
    def __init__(self) -> None:
        self._time = -math.inf
        self.value: T | None = None

    def put(self, now: float, value: T) -> None:
        self._time, self.value = now, value

    def fresh(self, now: float) -> T | None:
        return self.value if now - self._time <= STALE_S else None


class Scene:
    def __init__(self) -> None:
        self.state: Latest[State] = Latest()
        self.gesture: Latest[Gesture] = Latest()
        self.path: deque[tuple[float, Pose]] = deque(maxlen=MOST_POSES)  # each with its stamp
        self._drone: Latest[Pose] = Latest()
        self._arm: Latest[Quaternion] = Latest()

    def move_drone(self, now: float, stamp: float, pose: Pose) -> None:
        if not all(map(math.isfinite, pose.position)):
            return
        pose = Pose(pose.position, _unit(pose.orientation) or LEVEL)
        self._drone.put(now, pose)
        if self.path and stamp < self.path[-1][0] - STALE_S:
            self.path.clear()  # a bag has begun again
        if not self.path or math.dist(pose.position, self.path[-1][1].position) >= PATH_STEP_M:
            self.path.append((stamp, pose))

    def turn_arm(self, now: float, orientation: Quaternion) -> None:
        if unit := _unit(orientation):
            self._arm.put(now, unit)

    def shapes(self, now: float) -> list[Shape]:
        """Nothing old is shown as if it were current."""
        if state := self.state.fresh(now):
            colour = (
                AMBER if state.suspended and state.name == "hovering" else STATE_COLOURS.get(state.name, BLUE)
            )
            words = [spoken(f"{state.name}: {state.reason}"), state.detail]
        else:
            colour, words = RED, ["no word from the supervisor"]
        drone = self._drone.value
        shapes = [_text("state", drone.position if drone else (0.0, 0.0, 0.0), colour, *words)]
        if drone:
            shade = colour if self._drone.fresh(now) else GREY
            shapes.append(Shape("drone", BOX, drone, (0.18, 0.18, 0.05), shade))
            shapes.append(Shape("drone", ARROW, drone, (0.35, 0.03, 0.03), shade))
        if arm := self._arm.fresh(now):
            # The slab shows the roll that an arrow cannot.
            shapes.append(Shape("arm", BOX, Pose(ELBOW, arm), (0.1, 0.25, 0.03), WHITE))
            shapes.append(Shape("arm", ARROW, Pose(ELBOW, arm), (0.45, 0.04, 0.04), WHITE))
        if gesture := self.gesture.fresh(now):
            shapes.append(_gesture(gesture))
        return shapes


def _gesture(gesture: Gesture) -> Shape:
    if gesture.fault:
        return _text("gesture", ELBOW, RED, gesture.fault)
    colour = GREY if gesture.name in (*RESTS, UNKNOWN) else GREEN
    return _text("gesture", ELBOW, colour, f"{spoken(gesture.name)} {gesture.confidence:.0%}")


def _text(group: str, over: Vector, colour: Vector, *paragraphs: str) -> Shape:
    lines = [line for each in paragraphs for line in textwrap.wrap(each, LINE_LENGTH, max_lines=MOST_LINES)]
    text = "\n".join(lines).encode("ascii", "replace").decode()  # rviz2's font has few other letters
    return Shape(group, TEXT, Pose((over[0], over[1], over[2] + 0.6)), LETTERS, colour, text)


def _unit(quaternion: Quaternion) -> Quaternion | None:
    x, y, z, w = quaternion
    length = math.hypot(x, y, z, w)
    return (x / length, y / length, z / length, w / length) if 0 < length < math.inf else None
