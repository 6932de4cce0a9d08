"""Fly a course by watching the drone, one movement at a time, in the same way in every mode."""

import math
from collections.abc import Callable

import numpy as np

from heed_node.vocabulary import HOVER, MOVEMENTS, TILT
from heed_recordings.course import FIGURE_OF_EIGHT, Course, Point
from heed_sim.pilot.arm import TILTS
from heed_sim.pilot.body import Span
from heed_sim.pilot.scripts import Scene, Script, choose_axes, land, take_off, wait

PATIENCE = 3.0  # a target is given up after this many times its allowance
AIM = 0.8  # of the radius
ANTICIPATION_S = 0.6  # the pilot lets go this long before the drone would arrive
PAUSE_S = 0.6
CLUTCH_S = 1.4  # in tilt mode, the pause after a gesture, for the clutch to close again
IGNORED_S = 2.5  # if the drone is still after this long, the pilot lets go and tries again
STILL = 0.05  # m/s
LONGEST_HOLD_S = 10.0


def fly_course(scene: Scene, course: Course = FIGURE_OF_EIGHT) -> Script:
    yield from take_off(scene)
    if not scene.airborne:
        return
    for target in (course.start, *course.targets):
        yield from _fly_to(scene, target, course)
    yield from land(scene)


def _fly_to(scene: Scene, target: Point, course: Course) -> Script:
    deadline = scene.now + PATIENCE * math.dist(scene.position, target) / course.speed

    def over() -> bool:
        near = math.dist(scene.position, target) < AIM * course.radius
        return near or scene.now > deadline or not scene.airborne

    while not over():
        yield from _hold(scene, max(MOVEMENTS, key=lambda name: _ahead(scene, target, name)), target, over)


def _hold(scene: Scene, movement: str, target: Point, over: Callable[[], bool]) -> Script:
    yield from choose_axes(scene, movement)
    start = scene.now
    scene.do(Span(start, LONGEST_HOLD_S, movement))

    def enough() -> bool:
        ignored = scene.now - start > IGNORED_S and scene.speed < STILL
        return over() or ignored or _ahead(scene, target, movement) < scene.speed * ANTICIPATION_S

    yield from wait(scene, LONGEST_HOLD_S, until=enough)
    scene.do(Span(scene.now, PAUSE_S, HOVER))
    # Only now is it known how long the hold lasted.
    scene.announce(Span(start, scene.now - start, movement))
    yield from wait(scene, CLUTCH_S if scene.mode == TILT and movement not in TILTS else PAUSE_S)


def _ahead(scene: Scene, target: Point, movement: str) -> float:
    """How far the target lies in a movement's direction. The pilot never turns, so the frames agree."""
    return float(np.dot(np.subtract(target, scene.position), MOVEMENTS[movement][:3]))
