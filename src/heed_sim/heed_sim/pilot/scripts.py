"""What the simulated pilot does unprompted.

A script is a generator that is resumed at every tick. It looks at the `Scene`, and acts through it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from heed_node.regions import MOVES
from heed_node.vocabulary import (
    CONCENTRATING,
    DISTRACTED,
    EYES_CLOSED,
    GESTURE,
    HANDS_FREE,
    RESTING,
    TAKEOFF_LAND,
)
from heed_sim.pilot.body import BORDERS, TOGGLE_S, Span

Script = Iterator[None]

# Each movement is undone by the next, and a hands-free pilot needs to switch axes only once.
TOUR = ("forward", "backward", "left", "right", "up", "down", "rotate_left", "rotate_right")
GESTURE_S = 1.5
PAUSE_S = 1.3
UNNOTICED_S = 2.0  # no EEG detector is instant, so the pilot waits this long into a distraction
CLICK_S = 3.0
UNWINDING_S = 1.5  # until concentration is no longer detected
PATIENCE_S = 15.0
ATTEMPTS = 3


@dataclass
class Scene:
    """How the pilot acts, and what the pilot can see."""

    do: Callable[[Span], None]
    announce: Callable[[Span], None] = lambda _: None
    mode: str = GESTURE
    now: float = 0.0
    state: str = ""  # these three are the supervisor's
    suspended: bool = False
    axes: str = ""
    position: tuple[float, ...] = (0.0, 0.0, 0.0)  # these two are the drone's
    speed: float = 0.0

    @property
    def airborne(self) -> bool:
        return self.state in ("hovering", "moving", "manual")

    def begin(self, label: str, duration: float, variant: str = "") -> None:
        span = Span(self.now, duration, label, variant)
        self.do(span)
        self.announce(span)


def demo(scene: Scene) -> Script:
    """Take off, make every movement, go on making them while distracted, recover, and land."""
    yield from take_off(scene)
    if not scene.airborne:
        return
    for movement in TOUR:
        yield from wait(scene, PATIENCE_S, until=lambda: not scene.suspended)
        yield from _make(scene, movement)

    # A hands-free pilot cannot steer with closed eyes, so they would put the veto to no test.
    how = "head_turn" if scene.mode == HANDS_FREE else EYES_CLOSED
    scene.begin(DISTRACTED, UNNOTICED_S + 2 * (GESTURE_S + PAUSE_S), how)
    yield from wait(scene, UNNOTICED_S)
    yield from _make(scene, "up")
    yield from _make(scene, "rotate_left")
    yield from _regain_control(scene)
    yield from _make(scene, "up")
    yield from land(scene)


def obey(scene: Scene, span: Span) -> Script:
    """Make a movement that was asked for, in whatever of its time is left after switching axes."""
    yield from choose_axes(scene, span.label)
    start = max(span.start, scene.now)
    if start < span.end:
        scene.do(replace(span, start=start, duration=span.end - start))


def take_off(scene: Scene) -> Script:
    yield from _toggle(scene, obeyed=lambda: scene.state != "ready")
    yield from wait(scene, PATIENCE_S, until=lambda: scene.airborne)
    yield from _regain_control(scene)


def land(scene: Scene) -> Script:
    yield from _toggle(scene, obeyed=lambda: not scene.airborne)
    yield from wait(scene, PATIENCE_S, until=lambda: scene.state in ("ready", "disarmed"))


def choose_axes(scene: Scene, movement: str) -> Script:
    """Hands-free, switch between modes A and B if the movement belongs to the other."""
    before = scene.axes
    on_other_axes = before in MOVES and movement in BORDERS and movement not in MOVES[before].values()
    if scene.mode != HANDS_FREE or not on_other_axes:
        return
    start = scene.now
    scene.do(Span(start, CLICK_S, CONCENTRATING))
    yield from wait(scene, CLICK_S, until=lambda: scene.axes != before)
    scene.do(Span(scene.now, UNWINDING_S, RESTING))
    scene.announce(Span(start, scene.now - start, CONCENTRATING))


def wait(scene: Scene, seconds: float, until: Callable[[], bool] = lambda: False) -> Script:
    deadline = scene.now + seconds
    while scene.now < deadline and not until():
        yield


def _make(scene: Scene, movement: str) -> Script:
    yield from choose_axes(scene, movement)
    scene.begin(movement, GESTURE_S)
    yield from wait(scene, GESTURE_S + PAUSE_S)


def _toggle(scene: Scene, obeyed: Callable[[], bool]) -> Script:
    """A fault may swallow the gesture, and then the pilot makes it again."""
    duration = TOGGLE_S if scene.mode == HANDS_FREE else GESTURE_S
    for _ in range(ATTEMPTS):
        yield from _regain_control(scene)
        if obeyed():
            return
        scene.begin(TAKEOFF_LAND, duration)
        yield from wait(scene, duration)
        yield from wait(scene, 2 * PAUSE_S, until=obeyed)
        if obeyed():
            return


def _regain_control(scene: Scene) -> Script:
    yield from wait(scene, PATIENCE_S, until=lambda: not scene.suspended)
    yield from wait(scene, PAUSE_S / 2)
