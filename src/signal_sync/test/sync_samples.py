"""Streams whose values say which sample and channel they are."""

import numpy as np

from signal_sync.streams import (
    EEG,
    EMG,
    EMG_CHANNELS,
    EPOC_CHANNELS,
    HEAD_GYRO_CHANNELS,
    IMU,
    IMU_CHANNELS,
    Recording,
    Stream,
)


def counting(channels, rate, seconds, start=0.0):
    samples = np.arange(round(seconds * rate))
    values = samples[:, None] + 10_000 * np.arange(len(channels))
    return Stream(start + samples / rate, values.astype(np.float32), tuple(channels), rate)


def all_streams(seconds=2.0, start=0.0):
    return Recording(
        {
            EMG: counting(EMG_CHANNELS, 200.0, seconds, start),
            IMU: counting(IMU_CHANNELS, 50.0, seconds, start),
            EEG: counting(EPOC_CHANNELS + HEAD_GYRO_CHANNELS, 128.0, seconds, start),
        }
    )
