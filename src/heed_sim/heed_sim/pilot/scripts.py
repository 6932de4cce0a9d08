"""Flights that the simulated pilot makes unprompted.

A script is a generator. It is resumed at every tick, looks at the `Scene`, and yields the spans that
the pilot begins just then.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from heed_node.vocabulary import DISTRACTED, TAKEOFF_LAND
from heed_sim.pilot.body import EYES_CLOSED, Span

Script = Generator[Span | None, None, None]

AIRBORNE = ("hovering", "moving", "manual")
ON_GROUND = ("ready", "disarmed")
# Each movement is undone by the next, and the first gains height.
TOUR = ("up", "down", "forward", "backward", "left", "right", "rotate_left", "rotate_right")
GESTURE_S = 1.5
PAUSE_S = 1.2
UNNOTICED_S = 2.0  # no EEG detector is instant, so the arm waits this long into a distraction
PATIENCE_S = 15.0


@dataclass
class Scene:
    """What the pilot can see. The node keeps it up to date."""

    now: float = 0.0
    state: str = ""  # the supervisor's
    suspended: bool = False


def demo(scene: Scene) -> Script:
    """Take off, make every movement, go on gesturing with closed eyes, recover, and land."""
    yield from wait(scene, PAUSE_S)
    yield from act(scene, TAKEOFF_LAND)
    yield from wait(scene, PATIENCE_S, until=lambda: scene.state in AIRBORNE)
    if scene.state not in AIRBORNE:
        return
    for movement in TOUR:
        yield from act(scene, movement)

    yield Span(scene.now, UNNOTICED_S + 2 * (GESTURE_S + PAUSE_S), DISTRACTED, EYES_CLOSED)
    yield from wait(scene, UNNOTICED_S)
    yield from act(scene, "forward")
    yield from act(scene, "left")
    yield from wait(scene, PATIENCE_S, until=lambda: not scene.suspended)
    yield from wait(scene, PAUSE_S)
    yield from act(scene, "forward")

    yield from act(scene, TAKEOFF_LAND)
    yield from wait(scene, PATIENCE_S, until=lambda: scene.state in ON_GROUND)


def act(scene: Scene, label: str) -> Script:
    yield Span(scene.now, GESTURE_S, label)
    yield from wait(scene, GESTURE_S + PAUSE_S)


def wait(scene: Scene, seconds: float, until: Callable[[], bool] = lambda: False) -> Script:
    deadline = scene.now + seconds
    while scene.now < deadline and not until():
        yield None
