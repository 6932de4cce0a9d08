"""Find the dark pupil in an infrared picture of one eye: threshold, contour, RANSAC ellipse.

No single threshold suits every eye, so a small copy is cut at many, and the blob that is darker than
its surroundings all the way round is then outlined in the full picture. Sizes are shares of the
picture and contrasts are ratios, so neither resolution nor exposure matters.
"""

import math
from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from gaze_tracker.ellipse import Ellipse, fit, fit_ransac

Picture = np.ndarray  # of 8-bit grey

SEARCH_SIDE = 128  # the small copy has as many pixels as a square of this side
SHORTEST_SIDE = 24
LEAST_DEPTH = 3.0  # of the darkest place, in units of noise; a covered lens shows nothing deeper
RADIUS_PX = (3.0, 40.0)  # in the small copy
THRESHOLDS = np.linspace(0.15, 1, 18) ** 2  # from the darkest grey to the median, closest at the dark end
LEAST_ROUNDNESS = 0.45  # minor axis over major
LEAST_FILL = 0.75  # of its ellipse, that a blob must cover
WEAKER_SPOKES = slice(3, 16)
UNEVENNESS_COST = 0.5
PALENESS_COST = 0.2
LEAST_SCORE = 0.09
LARGEST_PUPIL = 0.65  # of the iris's radius
DARKER = 0.8  # a pupil's grey, as a share of its iris's, at most
OUTLINE_RADIUS_PX = 24  # the pupil is outlined at this size
OUTLINE_TOLERANCE_PX = 1.2
GLINT = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 5))
SPOKES = np.exp(2j * np.pi * np.arange(32) / 32)


def find_pupil(picture: Picture) -> Ellipse | None:
    """The pupil's outline in a grey picture, or None where there is none to see."""
    shrink = math.sqrt(picture.size) / SEARCH_SIDE
    if min(picture.shape) < SHORTEST_SIDE * max(shrink, 1):
        return None
    grainy = _resized(picture, 1 / shrink)
    small = cv2.GaussianBlur(cv2.morphologyEx(grainy, cv2.MORPH_OPEN, GLINT), (0, 0), 0.8)
    if small.mean() - small.min() < LEAST_DEPTH * (1 + cv2.absdiff(grainy, small).mean()):
        return None
    blobs = list(_dark_blobs(small))
    chosen = _likeliest(small, blobs) if blobs else None
    if chosen is None:
        return None
    blob, threshold = chosen
    return _outlined(picture, blob.scaled(shrink), threshold)


def _dark_blobs(small: Picture) -> Iterator[Ellipse]:
    darkest, median = float(small.min()), float(np.median(small[::4, ::4]))
    for threshold in np.unique((darkest + THRESHOLDS * (median - darkest)).astype(int)):
        contours, _ = cv2.findContours(
            (small <= threshold).view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE
        )
        for contour in contours:
            # Holes wind the other way, and so have the opposite sign.
            area = -cv2.contourArea(contour, oriented=True)
            if not RADIUS_PX[0] ** 2 < area / math.pi < RADIUS_PX[1] ** 2:
                continue
            blob = fit(contour)
            fill = area / (math.pi * blob.major * blob.minor)
            if blob.minor > LEAST_ROUNDNESS * blob.major and LEAST_FILL < fill < 1 / LEAST_FILL:
                yield blob


def _likeliest(small: Picture, blobs: list[Ellipse]) -> tuple[Ellipse, float] | None:
    """The blob that is most like a pupil, and the grey halfway up its edge."""
    # The darkest grey becomes 1 and the mean 3, whatever the exposure and the haze.
    darkest = float(small.min())
    unit = (float(small.mean()) - darkest) / 2
    greys = (small.astype(np.float32) - darkest) / unit + 1
    core = np.median(_ring(greys, blobs, scale=0.35), axis=1)
    inside, outside = _ring(greys, blobs, margin=-1.5), _ring(greys, blobs, margin=2.5)
    rim = np.median(inside, axis=1)
    # The weaker spokes, but not the weakest: an eyelid or a lash may hide part of the edge.
    contrast = np.sort((outside - inside) / outside, axis=1)[:, WEAKER_SPOKES].mean(axis=1)
    unevenness = (inside.std(axis=1) + np.abs(rim - core)) / np.median(outside, axis=1)
    paleness = (core - 1) / 2
    scores = contrast - UNEVENNESS_COST * unevenness - PALENESS_COST * paleness
    best = int(scores.argmax())
    if scores[best] < LEAST_SCORE:
        return None
    # The iris is a dark disc too, but it has a darker one inside.
    nested = [_is_within(blob, blobs[best]) for blob in blobs] & (core < DARKER * rim[best])
    inner = np.where(nested, scores, -np.inf)
    if inner.max() > 0:
        best = int(inner.argmax())
    halfway = float(core[best] + np.sort(outside[best])[len(SPOKES) // 3]) / 2
    return blobs[best], darkest + (halfway - 1) * unit


def _is_within(inner: Ellipse, outer: Ellipse) -> bool:
    apart = math.hypot(inner.x - outer.x, inner.y - outer.y)
    return apart < outer.major / 2 and inner.radius < LARGEST_PUPIL * outer.radius


def _ring(greys: NDArray, blobs: list[Ellipse], scale: float = 1, margin: float = 0) -> NDArray:
    """The grey at each spoke of each blob, on an outline of another size."""
    x, y, major, minor, angle = np.array(blobs).T[:, :, None]
    upright = (major * scale + margin) * SPOKES.real + 1j * (minor * scale + margin) * SPOKES.imag
    points = (upright * np.exp(1j * angle) + x + 1j * y).astype(np.complex64)
    return cv2.remap(greys, points.real, points.imag, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def _outlined(picture: Picture, rough: Ellipse, threshold: float) -> Ellipse:
    reach = 1.6 * rough.major
    left, top = (max(0, round(centre - reach)) for centre in (rough.x, rough.y))
    patch = picture[top : round(rough.y + reach) + 1, left : round(rough.x + reach) + 1]
    zoom = OUTLINE_RADIUS_PX / rough.radius
    patch = cv2.GaussianBlur(_resized(patch, zoom), (0, 0), 1.5)
    contours, _ = cv2.findContours(
        (patch < threshold).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE
    )
    if not contours:
        return rough
    outline = max(contours, key=cv2.contourArea)[:, 0].astype(np.float32)
    fitted = fit_ransac(outline, OUTLINE_TOLERANCE_PX)
    if fitted is None:
        return rough
    fine = fitted.scaled(1 / zoom, (left, top))
    agrees = (
        math.hypot(fine.x - rough.x, fine.y - rough.y) + abs(fine.radius - rough.radius) < rough.radius / 2
    )
    return fine if agrees else rough


def _resized(picture: Picture, factor: float) -> Picture:
    return cv2.resize(
        picture, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_LINEAR
    )
