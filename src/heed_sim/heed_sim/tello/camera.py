"""The simulated drone's view of a room, as H.264 in the Tello's datagrams."""

import math
import re
from fractions import Fraction

import av
import numpy as np
from numpy.typing import NDArray

from heed_sim.tello.airframe import Airframe

# Half the real camera's size, with its field of view.
WIDTH, HEIGHT, FOCAL_LENGTH = 480, 360, 460.0
KEY_FRAME_EVERY = 15
DATAGRAM_BYTES = 1460
START_CODE = re.compile(b"(?=\x00\x00\x00\x01)")

HALF_ROOM, ROOM_HEIGHT, LENS_HEIGHT = 5.0, 3.0, 0.05
FLOOR, CEILING, AHEAD, BEHIND, LEFT, RIGHT = range(6)
COLOURS = [(150, 140, 125), (235, 235, 235), (200, 80, 70), (210, 190, 90), (90, 170, 100), (80, 120, 200)]
# Each surface is tiled, a metre to a tile, in its colour and a darker shade.
PALETTE = np.array([np.multiply(colour, shade) for colour in COLOURS for shade in (1, 0.8)])
# BT.601. Looking up the encoder's own planes is far cheaper than converting every picture.
RGB_TO_YUV = np.array([[0.257, 0.504, 0.098], [-0.148, -0.291, 0.439], [0.439, -0.368, -0.071]])
Y, U, V = (PALETTE @ RGB_TO_YUV.T + (16, 128, 128)).T.astype(np.uint8)

LEFTWARDS = (WIDTH / 2 - 0.5 - np.arange(WIDTH, dtype=np.float32)) / FOCAL_LENGTH
UPWARDS = (HEIGHT / 2 - 0.5 - np.arange(HEIGHT, dtype=np.float32))[:, None] / FOCAL_LENGTH


def render(body: Airframe) -> NDArray[np.int8]:
    """Each pixel's place in PALETTE. The camera is level, so a column meets one wall at one distance."""
    x, y = (min(max(value, 0.1 - HALF_ROOM), HALF_ROOM - 0.1) for value in (body.x, body.y))
    z = min(body.z + LENS_HEIGHT, ROOM_HEIGHT - LENS_HEIGHT)
    cos, sin = math.cos(body.yaw), math.sin(body.yaw)
    dx, dy = cos - LEFTWARDS * sin, sin + LEFTWARDS * cos
    with np.errstate(divide="ignore"):
        to_x, to_y = (np.copysign(HALF_ROOM, dx) - x) / dx, (np.copysign(HALF_ROOM, dy) - y) / dy
    to_wall = np.minimum(to_x, to_y)
    wall = np.where(to_x < to_y, np.where(dx > 0, AHEAD, BEHIND), np.where(dy > 0, LEFT, RIGHT))
    to_level = np.where(UPWARDS > 0, ROOM_HEIGHT - z, -z) / UPWARDS
    level = np.where(UPWARDS > 0, CEILING, FLOOR)

    along_wall = np.where(to_x < to_y, y + dy * to_wall, x + dx * to_wall)
    on_wall = 2 * wall.astype(np.int8) + _tile(along_wall, z + UPWARDS * to_wall)
    on_level = 2 * level.astype(np.int8) + _tile(x + dx * to_level, y + dy * to_level)
    return np.where(to_wall < to_level, on_wall, on_level)


def _tile(across: NDArray, along: NDArray) -> NDArray[np.int8]:
    return (np.floor(across) + np.floor(along)).astype(np.int32).astype(np.int8) & 1


def datagrams(frame: bytes) -> list[bytes]:
    """As the drone cuts them: each parameter set alone, and the picture in full datagrams and a rest."""
    units = START_CODE.split(frame)
    return [unit[at : at + DATAGRAM_BYTES] for unit in units for at in range(0, len(unit), DATAGRAM_BYTES)]


class Camera:
    def __init__(self) -> None:
        self._encoder = av.CodecContext.create("libx264", "w")
        self._encoder.width, self._encoder.height, self._encoder.pix_fmt = WIDTH, HEIGHT, "yuv420p"
        self._encoder.time_base = Fraction(1, 15)
        self._encoder.gop_size = KEY_FRAME_EVERY
        self._encoder.thread_count = 1
        self._encoder.options = {"preset": "ultrafast", "tune": "zerolatency"}
        self._count = 0

    def shoot(self, body: Airframe) -> list[bytes]:
        view = render(body)
        planes = [Y.take(view), U.take(view[::2, ::2]), V.take(view[::2, ::2])]
        frame = av.VideoFrame.from_ndarray(np.concatenate(planes, axis=None).reshape(-1, WIDTH), "yuv420p")
        frame.pts = self._count
        self._count += 1
        return [piece for packet in self._encoder.encode(frame) for piece in datagrams(bytes(packet))]
