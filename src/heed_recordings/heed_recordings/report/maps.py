"""The flight path, drawn to scale from above and from behind."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heed_recordings.course import Course
from heed_recordings.report.flight import Flight
from heed_recordings.report.markup import tag
from heed_recordings.report.wording import clock, lasting, spoken

WIDTH, HEIGHT, MARGIN = 560, 400, 44
SMALLEST_VIEW_M = 1.0
MOST_POINTS, MOST_HOLDS = 10_000, 200
Y_AXIS = 1  # points left, so it runs against the page
VIEWS = (("From above: x is up the page, y is left", 0), ("From behind: z is up, y is left", 2))


@dataclass(frozen=True)
class View:
    upward: int  # the axis that runs up the page
    centre: NDArray[np.float64]
    scale: float  # pixels a metre

    def place(self, points: ArrayLike) -> NDArray[np.float64]:
        offsets = (self.centre - np.asarray(points))[..., [Y_AXIS, self.upward]]
        return np.round(offsets * self.scale + (WIDTH / 2, HEIGHT / 2), 1)


def figures(flight: Flight, course: Course | None) -> Iterator[Element]:
    marks = [course.start, *course.targets] if course else []
    shown = np.vstack([flight.path.values, *marks]).astype(float)
    size = np.maximum(np.ptp(shown, axis=0) + (2 * course.radius if course else 0), SMALLEST_VIEW_M)
    scale = min((WIDTH - 2 * MARGIN) / size[Y_AXIS], (HEIGHT - 2 * MARGIN) / max(size[0], size[2]))
    for caption, upward in VIEWS:
        view = View(upward, (shown.min(axis=0) + shown.max(axis=0)) / 2, scale)
        parts = [*_grid(view), *(_targets(view, course) if course else ()), *_path(view, flight)]
        picture = tag("svg", *parts, viewBox=f"0 0 {WIDTH} {HEIGHT}", role="img", aria_label=caption)
        yield tag("figure", picture, tag("figcaption", caption))


def _grid(view: View) -> Iterator[Element]:
    least = 50 / view.scale
    step = min(s for factor in (1, 2, 5, 10) if (s := factor * 10 ** math.floor(math.log10(least))) >= least)
    for axis, pixels in ((Y_AXIS, WIDTH), (view.upward, HEIGHT)):
        half = (pixels - MARGIN) / 2 / view.scale
        first = math.ceil((view.centre[axis] - half) / step)
        for index in range(first, math.floor((view.centre[axis] + half) / step) + 1):
            x, y = view.place(np.full(3, index * step, float))
            line, at = (f"M{x} 0V{HEIGHT}", (x, HEIGHT)) if axis == Y_AXIS else (f"M0 {y}H{WIDTH}", (0, y))
            yield tag("path", d=line, class_="grid" if index else "grid zero")
            yield tag("text", f"{index * step:g} m", x=at[0] + 4, y=at[1] - 4)


def _targets(view: View, course: Course) -> Iterator[Element]:
    numbers: dict[tuple[float, float], list[str]] = {}
    for number, (x, y) in enumerate(view.place(course.targets).tolist(), 1):
        numbers.setdefault((x, y), []).append(str(number))
    for (x, y), here in numbers.items():
        radius = round(course.radius * view.scale, 1)
        yield tag("circle", cx=x, cy=y, r=radius, class_="target")
        yield tag("text", ", ".join(here), x=x, y=y - radius - 4, class_="number")


def _path(view: View, flight: Flight) -> Iterator[Element]:
    points = view.place(flight.path.values)
    line = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    line = np.vstack([line[:: math.ceil(len(line) / MOST_POINTS)], points[-1]])
    yield tag("polyline", points=" ".join(f"{x:g},{y:g}" for x, y in line.tolist()), class_="track")
    for hold in sorted(flight.holds, key=lambda span: -span.duration)[:MOST_HOLDS]:
        x, y = points[min(int(np.searchsorted(flight.path.times, hold.start)), len(points) - 1)]
        about = f"{clock(hold.start - flight.start)} {spoken(hold.cause)}, {lasting(hold.duration)}"
        yield tag("circle", tag("title", about), cx=x, cy=y, r=10, class_="held")
    for name, (x, y), radius in (("start", points[0], 6), ("end", points[-1], 4)):
        yield tag("circle", tag("title", name), cx=x, cy=y, r=radius, class_=name)
