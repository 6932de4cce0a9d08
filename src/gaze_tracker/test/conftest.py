import cv2
import numpy as np
import pytest


@pytest.fixture
def eye_picture():
    """eye_picture(x, y) has a pupil there; with no place, the eye is shut."""
    rng = np.random.default_rng(0)

    def draw(*place, radius=10):
        picture = np.full((96, 160), 150, np.uint8)
        if place:
            cv2.circle(picture, place, radius, 40, -1)
        else:
            cv2.line(picture, (10, 48), (150, 52), 70, 4)
        return picture + rng.integers(0, 6, picture.shape, np.uint8)

    return draw
