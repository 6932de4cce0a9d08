"""Streams and windows as ROS messages, and back. A malformed message raises HeedError."""

import array
import math
from collections.abc import Iterator

import numpy as np
from gesture_msgs.msg import Eeg, Emg
from gesture_msgs.msg import Window as WindowMessage
from numpy.typing import NDArray
from sensor_msgs.msg import Imu

from heed_node.errors import HeedError
from heed_node.stamps import NANOSECONDS, header, to_seconds
from signal_sync.streams import EEG, EMG, IMU, IMU_CHANNELS, MMG, Stream
from signal_sync.window import COLUMNS, Window, WindowShape

ARMBAND_FRAME = "myo"
HEADSET_FRAME = "emotiv"
IMU_RATE = 50.0  # sensor_msgs/Imu does not say; this is the Myo's
SLOWEST_RAW_EMG = 100.0
MAX_RATE = 20_000.0


def emg_message(chunk: Stream) -> Emg:
    if chunk.channels[0].startswith(MMG):
        kind = Emg.MMG
    else:
        kind = Emg.RAW if chunk.rate >= SLOWEST_RAW_EMG else Emg.ENVELOPE
    return Emg(kind=kind, channels=len(chunk.channels), **_sample_fields(chunk, ARMBAND_FRAME))


def eeg_message(chunk: Stream) -> Eeg:
    return Eeg(channels=chunk.channels, **_sample_fields(chunk, HEADSET_FRAME))


def imu_messages(chunk: Stream) -> Iterator[Imu]:
    for time, sample in zip(chunk.times.tolist(), chunk.values.tolist(), strict=True):
        message = Imu(header=header(time, ARMBAND_FRAME))
        q, gyro, acceleration = message.orientation, message.angular_velocity, message.linear_acceleration
        q.w, q.x, q.y, q.z, gyro.x, gyro.y, gyro.z, acceleration.x, acceleration.y, acceleration.z = sample
        yield message


def window_message(window: Window) -> WindowMessage:
    return WindowMessage(
        header=header(window.time),
        rate=window.shape.rate,
        hop=window.shape.hop,
        rows=_floats(window.rows),
        has_emg=EMG in window.present,
        has_imu=IMU in window.present,
        has_eeg=EEG in window.present,
        emg=emg_message(window.muscle) if window.muscle else Emg(),
    )


def emg_stream(message: Emg) -> Stream:
    prefix = MMG if message.kind == Emg.MMG else EMG
    return _stream(message, tuple(f"{prefix}{index + 1}" for index in range(message.channels)))


def eeg_stream(message: Eeg) -> Stream:
    return _stream(message, tuple(message.channels))


def imu_stream(message: Imu) -> Stream:
    q, gyro, acceleration = message.orientation, message.angular_velocity, message.linear_acceleration
    sample = (q.w, q.x, q.y, q.z, gyro.x, gyro.y, gyro.z, acceleration.x, acceleration.y, acceleration.z)
    times = np.array([to_seconds(message.header.stamp)])
    return Stream(times, np.array([sample], np.float32), IMU_CHANNELS, IMU_RATE)


def window_from(message: WindowMessage) -> Window:
    length, spare = divmod(len(message.rows), len(COLUMNS))
    if spare or not length or not message.hop or not 0 < message.rate < math.inf:
        raise HeedError(
            f"a window has {len(message.rows)} values, hop {message.hop} and rate {message.rate}."
        )
    flags = {EMG: message.has_emg, IMU: message.has_imu, EEG: message.has_eeg}
    return Window(
        time=to_seconds(message.header.stamp),
        shape=WindowShape(message.rate, length, message.hop),
        rows=np.asarray(message.rows, np.float32).reshape(length, len(COLUMNS)),
        present=frozenset(name for name, flag in flags.items() if flag),
        muscle=emg_stream(message.emg) if message.has_emg else None,
    )


def _floats(values: NDArray) -> array.array:
    # Generated messages take an array.array as it is, but check a list value by value.
    return array.array("f", np.asarray(values, np.float32).tobytes())


def _sample_fields(chunk: Stream, frame: str) -> dict[str, object]:
    offsets = np.rint((chunk.times - chunk.times[0]) * NANOSECONDS).astype(np.int64)
    return {
        "header": header(float(chunk.times[0]), frame),
        "rate": float(chunk.rate),
        "offsets_ns": array.array("I", offsets.tolist()),
        "data": _floats(chunk.values),
    }


def _stream(message: Emg | Eeg, channels: tuple[str, ...]) -> Stream:
    offsets = np.asarray(message.offsets_ns, np.float64) / NANOSECONDS
    if not (len(offsets) and channels and len(message.data) == len(offsets) * len(channels)):
        raise HeedError(
            f"a message has {len(message.data)} values for {len(offsets)} x {len(channels)} samples."
        )
    if not 0 < message.rate <= MAX_RATE or (offsets[1:] < offsets[:-1]).any():
        raise HeedError(f"a message has a rate of {message.rate} Hz, or samples out of order.")
    values = np.asarray(message.data, np.float32).reshape(len(offsets), len(channels))
    return Stream(to_seconds(message.header.stamp) + offsets, values, channels, message.rate)
