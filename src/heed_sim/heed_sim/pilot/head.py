"""The pilot's head: brain rhythms, eyes and neck, and what a headset on it measures."""

from dataclasses import astuple, dataclass

import numpy as np

from heed_node import regions
from heed_node.vocabulary import EYES_CLOSED
from heed_sim.pilot.motion import Array, Motion
from signal_sync.streams import EPOC_CHANNELS

EEG_RATE = 128.0
LOOP_SAMPLES = 2**16  # the noise is made once, and repeats after about 8 minutes
UNHEARD = 1e-20  # of a spectrum: less is lost in rounding
OFFSET_UV = 4200.0
STEP_UV = 0.51
GYRO_ZERO = 2045.0
BLINK_S = 0.2
BLINK_EVERY_S = (3.0, 7.0)
LID_FADE_S = 2.0  # the headset passes no steady voltage, so that of shut lids fades
SACCADE_S = 0.05
SCREEN_CENTRE = regions.TARGETS[regions.CENTRE]


def _scalp(elsewhere: float, **microvolts: float) -> Array:
    return np.array([microvolts.get(channel, elsewhere) for channel in EPOC_CHANNELS])


ALPHA_UV = _scalp(1.2, O1=3.5, O2=3.5, P7=2.5, P8=2.5)
THETA_UV = _scalp(1.0, AF3=3, AF4=3, F3=3, F4=3, F7=2, F8=2)
BETA_UV = _scalp(1.0, F3=6, F4=6, FC5=7, FC6=7)
TENSION_UV = _scalp(0.7, T7=2, T8=2, F7=1.5, F8=1.5)
BLINK_UV = _scalp(0, AF3=70, AF4=70, F7=30, F8=30, F3=20, F4=20)
BACKGROUND_UV = 8.0


@dataclass(frozen=True)
class Mind:
    """Each rhythm's size as a multiple of the attentive one, and what eyelids and neck are doing."""

    alpha: float = 1.0
    theta: float = 1.0
    tension: float = 1.0
    turned: float = 0.0  # away from the screen, in gyro counts times seconds
    restless: float = 0.0  # the head's wandering, in the same unit
    lids: float = 0.0  # 1 is shut


DISTRACTIONS = {
    EYES_CLOSED: Mind(alpha=6.0, lids=1.0),
    "head_turn": Mind(theta=2.0, tension=4.0, turned=100.0, restless=5.0),
    "picture": Mind(alpha=0.6, theta=3.5, tension=3.0, restless=5.0),
    "sound": Mind(alpha=2.0, theta=3.0, tension=4.0, restless=10.0),
    "task": Mind(alpha=0.6, theta=4.0, tension=4.0, restless=3.0),
}
CONCENTRATED_BETA = 0.2


class Head:
    def __init__(self, rng: np.random.Generator) -> None:
        channels = len(EPOC_CHANNELS)
        hertz = np.fft.rfftfreq(LOOP_SAMPLES, 1 / EEG_RATE)

        def noise(spectrum: Array, columns: int) -> Array:
            turns, heard = rng.random((len(hertz), columns)), spectrum > UNHEARD
            waves = np.zeros((columns, len(hertz)), complex)
            waves[:, heard] = spectrum[heard] * np.exp(2j * np.pi * turns[heard].T)
            signal = np.fft.irfft(waves)
            return (signal / signal.std(axis=1, keepdims=True)).T.astype(np.float32, order="C")

        def rhythm(centre: float, width: float, columns: int = channels) -> Array:
            return noise(np.exp(-(((hertz - centre) / width) ** 4)), columns)

        pink = (hertz > 0.3) / np.sqrt(np.maximum(hertz, 1) * (1 + (hertz / 40) ** 8))
        self._background = BACKGROUND_UV * (0.9 * noise(pink, channels) + 0.4 * noise(pink, 1))
        self._alpha, self._theta = rhythm(9.7, 1.0), rhythm(5.5, 1.5)
        self._beta, self._tension = rhythm(15.5, 3.5), rhythm(33, 10)
        self._turns, self._gyro_noise = rhythm(0.7, 0.3, 2) * (1, 0.4), rhythm(0, 20, 2)
        self._blinks = _blinks(rng)
        self._mind = Motion(astuple(Mind()))
        self._faded_lids = Motion(0.0)
        self._beta_gain = Motion(1.0)
        self._gaze = Motion(SCREEN_CENTRE)

    def enter(self, start: float, mind: Mind) -> None:
        self._mind.move(start, 0.25, astuple(mind))
        self._faded_lids.move(start, LID_FADE_S, mind.lids)

    def concentrate(self, start: float, concentrating: bool) -> None:
        self._beta_gain.move(start, 0.25, CONCENTRATED_BETA if concentrating else 1.0)

    def look(self, start: float, target: tuple[float, float]) -> None:
        self._gaze.move(start, SACCADE_S, target)

    def eeg(self, times: Array) -> Array:
        """The 14 electrodes, then the two gyro axes."""
        loop = _loop_index(times)
        alpha, theta, tension, turned, restless, shut = self._mind.at(times).T[:, :, None]
        faded = self._faded_lids.at(times)
        reopening = np.exp(-(((faded - 0.85) / 0.05) ** 2))  # people blink just after opening their eyes
        lids = shut - faded + (1 - shut) * np.maximum(self._blinks[loop, None], reopening)
        microvolts = (
            self._background[loop]
            + alpha * ALPHA_UV * self._alpha[loop]
            + theta * THETA_UV * self._theta[loop]
            + tension * TENSION_UV * self._tension[loop]
            + self._beta_gain.at(times) * BETA_UV * self._beta[loop]
            + lids * BLINK_UV
        )
        before = self._heading(loop - 1, *self._mind.at(times - 1 / EEG_RATE).T[3:5, :, None])
        turning = (self._heading(loop, turned, restless) - before) * EEG_RATE
        gyro = GYRO_ZERO + turning + 1.5 * self._gyro_noise[loop]
        return np.concatenate([OFFSET_UV + STEP_UV * np.rint(microvolts / STEP_UV), np.rint(gyro)], axis=1)

    def eye(self, time: float) -> tuple[float, float, float]:
        """Where on the screen the eye points, and how far it is shut."""
        times = np.array([time])
        x, y = self._gaze.at(times)[0]
        lids = max(Mind(*self._mind.at(times)[0]).lids, self._blinks[_loop_index(times)][0])
        return float(x), float(y), float(lids)

    def forget_before(self, time: float) -> None:
        for motion in (self._mind, self._faded_lids, self._beta_gain, self._gaze):
            motion.forget_before(time - 1 / EEG_RATE)

    def _heading(self, loop: np.ndarray, turned: Array, restless: Array) -> Array:
        return turned * (1, 0) + restless * self._turns[loop]


def _loop_index(times: Array) -> np.ndarray:
    return np.rint(times * EEG_RATE).astype(int) % LOOP_SAMPLES


def _blinks(rng: np.random.Generator) -> Array:
    shape = np.hanning(round(BLINK_S * EEG_RATE))
    lids = np.zeros(LOOP_SAMPLES)
    start = 0
    while (start := start + round(rng.uniform(*BLINK_EVERY_S) * EEG_RATE)) + len(shape) < LOOP_SAMPLES:
        lids[start : start + len(shape)] = shape
    return lids
