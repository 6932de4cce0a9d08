import itertools
import math

import numpy as np
import pytest
from scipy.signal import welch
from scipy.spatial.transform import Rotation

from heed_node.errors import HeedError
from heed_node.vocabulary import MENTAL_STATES, MOVEMENTS, VOCABULARY
from heed_sim.pilot import calibration_recording
from heed_sim.pilot.body import Pilot, Span
from signal_sync.streams import EEG, EMG, IMU, joined


@pytest.fixture(scope="module")
def recording():
    return calibration_recording()


def sensed(*spans, until, cuts=(), **options):
    pilot = Pilot(**options)
    for span in spans:
        pilot.do(span)
    blocks = [pilot.sense(time) for time in (*cuts, until)]
    return {name: joined([block[name] for block in blocks if name in block]) for name in (EMG, IMU, EEG)}


def power(eeg, channel, low, high):
    hertz, spectrum = welch(eeg.values[:, eeg.channels.index(channel)], eeg.rate, nperseg=128)
    return spectrum[(low <= hertz) & (hertz <= high)].sum()


def test_the_calibration_has_every_label_and_says_it_is_simulated(recording):
    assert {label.name for label in recording.labels} >= {*VOCABULARY, *MENTAL_STATES}
    assert all(0 <= label.start < label.end <= recording.end for label in recording.labels)
    assert recording.simulated


def test_repetitions_differ_but_less_than_gestures_do(recording):
    emg = recording.streams[EMG]
    held = [
        (label.name, np.log(emg.between(label.start + 0.7, label.end).values.std(axis=0)))
        for label in recording.labels
        if label.name in MOVEMENTS
    ]
    apart = {True: [], False: []}
    for (name, pattern), (other, other_pattern) in itertools.combinations(held, 2):
        apart[name == other].append(math.dist(pattern, other_pattern))
    assert 0.05 < min(apart[True]) < max(apart[True]) < min(apart[False])


def test_gyro_and_gravity_agree_with_the_quaternion(recording):
    imu = recording.streams[IMU]
    orientation = Rotation.from_quat(imu.values[:, [1, 2, 3, 0]])
    turning = (orientation[:-2].inv() * orientation[2:]).as_rotvec() * imu.rate / 2
    assert np.abs(turning).max() > 3
    assert np.abs(turning - imu.values[1:-1, 4:7]).mean() < 0.02
    assert np.median(orientation.apply(imu.values[:, 7:]), axis=0) == pytest.approx((0, 0, 9.81), abs=0.03)


def test_samples_depend_on_the_seed_and_not_on_the_chunks():
    spans = (Span(0.2, 1.5, "up"), Span(1, 1, "unknown"), Span(0.5, 2, "distracted", "head_turn"))
    whole, other = sensed(*spans, until=3), sensed(*spans, until=3, seed=1)
    cut = sensed(*spans, until=3, cuts=np.sort(np.random.default_rng(0).uniform(0, 3, 100)))
    for name, stream in whole.items():
        assert len(stream) == 3 * stream.rate
        np.testing.assert_allclose(cut[name].values, stream.values, atol=1e-4)
        assert not np.allclose(other[name].values, stream.values)


def test_the_head_shows_what_the_mind_does():
    states = [("attentive", ""), ("distracted", "eyes_closed"), ("distracted", "head_turn")]
    states += [("distracted", "task"), ("concentrating", "")]
    eeg = sensed(*(Span(8 * turn, 8, *state) for turn, state in enumerate(states)), until=40)[EEG]
    calm, shut, _, busy, concentrating = (eeg.between(start + 1, start + 8) for start in range(0, 40, 8))
    assert power(shut, "O1", 8, 12) > 5 * power(calm, "O1", 8, 12)
    heading = np.cumsum(eeg.values[:, -2] - np.median(eeg.values[:, -2])) / eeg.rate
    assert np.interp([15, 20, 39], eeg.times, heading) == pytest.approx([0, 100, 0], abs=15)
    assert power(busy, "F3", 4, 7) > 3 * power(calm, "F3", 4, 7)
    assert power(concentrating, "FC5", 11, 19) < power(calm, "FC5", 11, 19) / 3


def test_a_hold_outlasts_the_reaction_and_ends_at_the_next_cue():
    emg = sensed(Span(1, 60, "left"), Span(5, 1, "hover"), until=7)[EMG]
    effort = [emg.between(*span).values.std() for span in ((0, 1.15), (2, 3), (4, 5), (6, 7))]
    assert [value > 10 for value in effort] == [False, True, True, False]


@pytest.mark.parametrize(
    ("span", "complaint"),
    [
        (Span(0, 1, "lefty"), "Did you mean 'left'"),
        (Span(0, 1, "distracted", "daydream"), "no distraction 'daydream'"),
        (Span(0, math.nan, "left"), "not a number"),
    ],
)
def test_refuses_a_cue_that_cannot_be_done(span, complaint):
    with pytest.raises(HeedError, match=complaint):
        Pilot().do(span)


def test_in_tilt_mode_a_movement_tilts_the_arm_with_a_loose_hand():
    streams = sensed(Span(0, 2, "forward"), until=1.5, mode="tilt")
    angles = Rotation.from_quat(streams[IMU].values[-1, [1, 2, 3, 0]]).as_euler("ZYX", degrees=True)
    assert angles == pytest.approx((0, 29, 0), abs=6)
    assert streams[EMG].values.std() < 6


@pytest.mark.parametrize(("label", "eye"), [("down", (0.5, 0.9, 0)), ("takeoff_land", (0.5, 0.5, 1))])
def test_hands_free_a_command_is_made_with_the_eyes_alone(label, eye):
    pilot = Pilot(mode="hands_free")
    pilot.do(Span(0, 2, label))
    assert pilot.sense(1.5)[EMG].values.std() < 6
    assert pilot.eye() == pytest.approx(eye)
