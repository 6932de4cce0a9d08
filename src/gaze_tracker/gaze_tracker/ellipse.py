"""Ellipses, and fitting one to points of which some lie elsewhere."""

import math
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

FEWEST_POINTS = 12
# The same draws for every picture, so that one picture always gives one answer.
DRAWS = np.random.default_rng(0).random((48, 6))
# Each draw spreads five points over an arc, from 60% of the outline to all of it.
PLACES = (DRAWS[:, :1] + np.linspace(0.6, 1, len(DRAWS))[:, None] * (np.arange(5) + DRAWS[:, 1:] / 2) / 5) % 1


class Ellipse(NamedTuple):
    """In pixels, with the first pixel's centre at 0, 0."""

    x: float
    y: float
    major: float  # half-axes
    minor: float
    angle: float  # of the major axis, radians from x towards y

    @property
    def radius(self) -> float:
        return math.sqrt(self.major * self.minor)

    def scaled(self, factor: float, origin: tuple[float, float] = (0, 0)) -> "Ellipse":
        """The same outline in a picture `factor` times as large, in which this one starts at `origin`."""
        x, y = ((value + 0.5) * factor - 0.5 for value in (self.x, self.y))
        return Ellipse(x + origin[0], y + origin[1], self.major * factor, self.minor * factor, self.angle)


def fit(points: NDArray) -> Ellipse:
    """Least squares, over at least five points."""
    (x, y), (width, height), degrees = cv2.fitEllipseDirect(points)
    angle = math.radians(degrees + (90 if height > width else 0))
    return Ellipse(x, y, max(width, height) / 2, min(width, height) / 2, angle)


def fit_ransac(outline: NDArray[np.float32], tolerance: float) -> Ellipse | None:
    """The ellipse that most points of an ordered outline agree on, to within `tolerance` pixels."""
    if len(outline) < FEWEST_POINTS:
        return None
    spread = float(outline.std(axis=0).mean())
    x, y = ((outline - outline.mean(axis=0)) / spread).astype(float).T
    terms = np.array([x * x, x * y, y * y, x, y]).T
    # Conics a x^2 + b xy + c y^2 + d x + e y = 1; the small ridge keeps points in a line solvable.
    drawn = terms[(PLACES * len(outline)).astype(int)]
    conics = np.linalg.solve(drawn + 1e-9 * np.eye(5), np.ones((len(drawn), 5, 1)))[:, :, 0]
    a, b, c, d, e = conics.T[:, :, None]
    slope = np.hypot(2 * a * x + b * y + d, b * x + 2 * c * y + e)
    distances = spread * np.abs(conics @ terms.T - 1) / np.maximum(slope, 1e-9)
    costs = np.where((b * b < 4 * a * c)[:, 0], np.minimum(distances, tolerance).sum(axis=1), np.inf)
    inliers = outline[distances[costs.argmin()] < tolerance]
    return fit(inliers) if np.isfinite(costs.min()) and len(inliers) >= FEWEST_POINTS else None
