"""The practice course, and one way round it."""

import math
from dataclasses import replace

from heed_recordings.course import Course, Measures, Point, measure

# Level, at the height of a take-off, so that the small vocabulary can fly it. It ends where it begins, so
# that the next run needs no hand. Pilots' kept times are of this very course.
RECTANGLE = Course(start=(0, 0, 1), targets=((1.5, 0, 1), (1.5, 2, 1), (0, 2, 1), (0, 0, 1)))
NEGLIGIBLE_M = 0.15
DIRECTIONS = (("forward", "backward"), ("left", "right"), ("up", "down"))


class Lap:
    def __init__(self, course: Course = RECTANGLE) -> None:
        self.course = course
        self.reached = 0
        self._times: list[float] = []
        self._path: list[Point] = []

    @property
    def begun(self) -> bool:
        return bool(self._path)

    @property
    def waiting(self) -> bool:
        """The drone has not left the start, or has yet to get there."""
        return len(self._path) <= 1

    @property
    def finished(self) -> bool:
        return self.reached == len(self.course.targets)

    @property
    def seconds(self) -> float:
        return self._times[-1] - self._times[0] if self.begun else 0.0

    @property
    def goal(self) -> Point:
        return self.course.targets[self.reached] if self.begun else self.course.start

    def fly(self, time: float, point: Point) -> None:
        if self.begun and time < self._times[-1]:  # the clock was set back, so no time can be given
            self.reached, self._times, self._path = 0, [], []
        if not self.reached and math.dist(point, self.course.start) <= self.course.radius:
            self._times, self._path = [time], [point]
        elif self.begun:
            self._times.append(time)
            self._path.append(point)
            self.reached += math.dist(point, self.goal) <= self.course.radius

    def measures(self) -> Measures:
        """`measure` would skip a missed target, and take a return to the start for the last one."""
        targets = self.course.targets
        flown = measure(replace(self.course, targets=targets[: self.reached]), self._times, self._path)
        on_time = round(flown.success_rate * flown.targets)
        return replace(flown, targets=len(targets), success_rate=on_time / len(targets))


def directions(point: Point, yaw: float, goal: Point) -> str:
    """The way to the goal as the drone faces, longest part first."""
    x, y, z = (there - here for here, there in zip(point, goal, strict=True))
    parts = (x * math.cos(yaw) + y * math.sin(yaw), y * math.cos(yaw) - x * math.sin(yaw), z)
    ranked = sorted(zip(parts, DIRECTIONS, strict=True), key=lambda each: -abs(each[0]))
    return ", ".join(
        f"{abs(metres):.1f} m {words[metres < 0]}" for metres, words in ranked if abs(metres) > NEGLIGIBLE_M
    )
