"""A course of targets, and how well a path flew it (the measures of Kim et al., 2014)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from heed_node import schema
from heed_node.documents import read_yaml
from heed_node.errors import HeedError
from heed_node.schema import setting

Point = tuple[float, ...]  # x, y, z in the odom frame, m


@dataclass(frozen=True)
class Course:
    start: Point
    targets: tuple[Point, ...]
    radius: float = setting(0.35, "How near counts as reached, m.", within=(0.01, 100))
    speed: float = setting(
        0.2, "A target is on time if its leg was flown at this pace, m/s.", within=(0.001, 100)
    )


@dataclass(frozen=True)
class Measures:
    """From leaving the start to the last target reached."""

    targets: int
    reached: int
    success_rate: float  # the share of all targets that were reached on time
    time_s: float
    distance_m: float
    normalised_path_length: float | None  # distance over that of straight legs; None if no leg was flown


FIGURE_OF_EIGHT = Course(
    start=(0, 0, 1),
    targets=((1, 1, 1), (2, 0, 1.6), (1, -1, 1.6), (0, 0, 1), (-1, 1, 1), (-2, 0, 1), (-1, -1, 1)),
)


def read_course(path: Path) -> Course:
    course = schema.parse(Course, read_yaml(path), str(path))
    if not course.targets:
        raise HeedError(f"{path}: 'targets' is empty. List at least one.")
    points = (course.start, *course.targets)
    for number, point in enumerate(points):
        name = f"target {number}" if number else "'start'"
        if len(point) != 3:
            raise HeedError(f"{path}: {name} has {len(point)} numbers. Give x, y and z in metres.")
        if number and np.linalg.norm(np.subtract(point, points[number - 1])) <= 2 * course.radius:
            raise HeedError(f"{path}: {name} touches the point before it. Move it, or make 'radius' smaller.")
    return course


def measure(course: Course, times: ArrayLike, positions: ArrayLike) -> Measures:
    """`positions` has a row of x, y and z for each time. Targets count in order, skipping any missed."""
    clock, path = np.asarray(times, float), np.asarray(positions, float).reshape(-1, 3)
    known = np.isfinite(path).all(axis=1)
    clock, path = clock[known], path[known]

    def inside(point: Point) -> np.ndarray:
        return np.flatnonzero(np.linalg.norm(path - point, axis=1) <= course.radius)

    at_start = inside(course.start)
    marks, points = at_start[:1].tolist(), [course.start]  # the sample at which each point was passed
    for target in course.targets if marks else ():
        visits = inside(target)
        if (later := visits[visits > marks[-1]]).size:
            marks.append(int(later[0]))
            points.append(target)
    if len(marks) < 2:
        return Measures(len(course.targets), 0, 0.0, 0.0, 0.0, None)
    # Waiting at the start is free.
    marks[0] = int(at_start[at_start < marks[1]][-1])

    on_time = np.diff(clock[marks]) <= _steps(np.array(points)) / course.speed
    distance = float(_steps(path[marks[0] : marks[-1] + 1]).sum())
    straight = float(_steps(path[marks]).sum())
    return Measures(
        targets=len(course.targets),
        reached=len(marks) - 1,
        success_rate=int(on_time.sum()) / len(course.targets),
        time_s=float(clock[marks[-1]] - clock[marks[0]]),
        distance_m=distance,
        normalised_path_length=distance / straight if straight else None,
    )


def _steps(points: np.ndarray) -> np.ndarray:
    return np.linalg.norm(np.diff(points, axis=0), axis=1)
