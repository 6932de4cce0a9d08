"""Pupil error on real eyes, gaze error on rendered ones, and the time for a picture.

    ./heed run python benchmarks/gaze.py $DATA/pupils

The first and the last stand beside a baseline: the centroid of the largest blob under one threshold.
"""

import csv
import math
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import cv2
import numpy as np

from gaze_tracker.calibration import SCREEN_DEGREES
from gaze_tracker.pictures import read_picture
from gaze_tracker.pupil import Picture, find_pupil
from heed_sim.pilot.eye import SIZE, EyeCamera, calibrate

Finder = Callable[[Picture], Sequence[float] | None]
PUBLISHED_SIZE = (640, 320)
LOOKS = 300


def darkest_blob(picture: Picture) -> Sequence[float]:
    smooth = cv2.GaussianBlur(picture, (5, 5), 0)
    _, _, statistics, centroids = cv2.connectedComponentsWithStats(
        (smooth < smooth.min() + 20).view(np.uint8)
    )
    return centroids[1 + statistics[1:, cv2.CC_STAT_AREA].argmax()]


def measure_pupils(name: str, find: Finder, eyes: list[tuple[Picture, float, float]]) -> None:
    answers = [(find(picture), centre) for picture, *centre in eyes]
    errors = np.array(
        [math.dist(found[:2], centre) if found is not None else math.inf for found, centre in answers]
    )
    large = [cv2.resize(picture, PUBLISHED_SIZE) for picture, _, _ in eyes]
    started = time.process_time()
    for picture in large:
        find(picture)
    milliseconds = 1000 * (time.process_time() - started) / len(large)
    print(
        f"{name}: {np.mean(errors <= 5):.1%} of {len(errors)} within 5 px, "
        f"median {np.median(errors):.2f} px, {milliseconds:.1f} ms of CPU at 640x320"
    )


def measure_gaze(size: tuple[int, int]) -> None:
    camera = EyeCamera(seed=1, size=size)
    calibration = calibrate(camera)
    errors = []
    for target in np.random.default_rng(2).random((LOOKS, 2)):
        pupil = find_pupil(camera.picture(*target))
        miss = (calibration.point(pupil.x, pupil.y) - target) * SCREEN_DEGREES if pupil else [math.inf]
        errors.append(math.hypot(*miss))
    print(
        f"rendered {size[0]}x{size[1]}: mean {np.mean(errors):.2f} degrees, worst {max(errors):.2f}; "
        f"the calibration reported {calibration.error_degrees:.2f}"
    )


def main(folder: Path) -> None:
    cv2.setNumThreads(1)
    eyes = [
        (read_picture(table.parent / row["file"]), float(row["x"]), float(row["y"]))
        for table in sorted(folder.glob("*/centres.csv"))
        for row in csv.DictReader(table.read_text().splitlines())
        if row["blink"] == "0"
    ]
    measure_pupils("heed", find_pupil, eyes)
    measure_pupils("one threshold", darkest_blob, eyes)
    for size in (PUBLISHED_SIZE, SIZE):
        measure_gaze(size)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
