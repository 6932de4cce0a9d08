import csv
import math

import cv2
import numpy as np
import pytest

from gaze_tracker.ellipse import fit_ransac
from gaze_tracker.pictures import read_picture
from gaze_tracker.pupil import find_pupil


def real_eyes(datasets):
    for table in sorted(datasets.glob("pupils/*/centres.csv")):
        for row in csv.DictReader(table.read_text().splitlines()):
            if row["blink"] == "0":
                yield read_picture(table.parent / row["file"]), (float(row["x"]), float(row["y"]))


@pytest.mark.parametrize(("size", "gain", "haze"), [((128, 128), 1, 0), ((640, 320), 0.6, 70)])
def test_finds_real_pupils_at_any_size_and_exposure(datasets, size, gain, haze):
    errors = []
    for picture, centre in real_eyes(datasets):
        pupil = find_pupil(cv2.convertScaleAbs(cv2.resize(picture, size), alpha=gain, beta=haze))
        found = (np.add(pupil[:2], 0.5) * picture.shape[::-1] / size - 0.5) if pupil else (math.inf, 0)
        errors.append(math.dist(found, centre))
    assert len(errors) > 100
    assert np.mean(np.array(errors) <= 5) >= 0.97
    assert np.median(errors) < 1


def test_a_faint_pupil_wins_over_its_bold_iris_and_dark_lashes():
    picture = np.full((240, 320), 170, np.uint8)
    cv2.circle(picture, (150, 120), 55, 70, -1)
    cv2.circle(picture, (158, 114), 18, 45, -1)
    cv2.circle(picture, (172, 108), 3, 255, -1)
    cv2.line(picture, (20, 30), (300, 20), 30, 14)
    pupil = find_pupil(picture)
    assert (pupil.x, pupil.y, pupil.radius) == pytest.approx((158, 114, 18), abs=0.6)


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (8, 8), (128, 128), (320, 640)])
@pytest.mark.parametrize("noise", [0, 5, 25])
def test_there_is_no_pupil_in_a_blank_picture(shape, noise):
    assert find_pupil(np.random.default_rng(0).normal(120, noise, shape).astype(np.uint8)) is None


def test_ransac_ignores_an_eyelid():
    angles = np.linspace(0, 2 * np.pi, 150, endpoint=False)
    outline = np.array([50 + 24 * np.cos(angles), np.maximum(40 + 18 * np.sin(angles), 28)], np.float32).T
    assert fit_ransac(outline, 0.5)[:4] == pytest.approx((50, 40, 24, 18), abs=0.3)
    assert fit_ransac(outline[:6], 0.5) is None
