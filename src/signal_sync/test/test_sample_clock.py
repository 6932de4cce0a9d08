import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from signal_sync.clock import SampleClock

RATE = 200
PERIOD = 1 / RATE
EPOCH = 1.8e9


def stamp_all(arrivals, clock=None):
    clock = clock or SampleClock(RATE)
    return np.concatenate([clock.stamp(arrival) for arrival in arrivals])


def in_bursts(taken, seed=0):
    """Each sample arrives with the next delivery, and those come 5 to 60 ms apart."""
    deliveries = taken[0] + np.cumsum(np.random.default_rng(seed).uniform(0.005, 0.06, len(taken)))
    return deliveries[np.searchsorted(deliveries, taken)]


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 0, 1e-4, 0.005, 0.06, 0.3, 2.0]), st.integers(0, 4), st.integers(0, 6)),
        max_size=200,
    )
)
def test_stamps_never_go_back_and_never_pass_their_arrival(packets):
    clock, arrival, previous = SampleClock(RATE), EPOCH, -np.inf
    for wait, count, lost in packets:
        arrival += wait
        stamps = clock.stamp(arrival, count, lost)
        assert len(stamps) == count
        for stamp in stamps:
            assert previous <= stamp <= arrival
            previous = stamp


@settings(max_examples=30)
@given(drift=st.floats(-0.02, 0.02), seed=st.integers(0, 1000))
def test_bursts_are_spread_and_drift_is_followed(drift, seed):
    taken = EPOCH + np.arange(1500) * PERIOD * (1 + drift)
    clock = SampleClock(RATE)
    stamps = stamp_all(in_bursts(taken, seed), clock)
    assert np.mean(np.abs(np.diff(stamps) - PERIOD) < 0.001) > 0.98
    assert np.abs(stamps - taken)[500:].max() < 0.04
    assert clock.gaps == 0


def test_lost_packets_leave_a_gap_of_their_length():
    clock = SampleClock(RATE)
    before = clock.stamp(EPOCH, 2)
    after = clock.stamp(EPOCH + 6 * PERIOD, 2, lost=4)
    assert after[0] - before[-1] == pytest.approx(5 * PERIOD, abs=1e-5)
    assert clock.gaps == 1


@pytest.mark.parametrize("missing", [0.3, 5.0])
def test_a_loss_that_nobody_counted_shows_as_one_gap(missing):
    taken = EPOCH + np.arange(800) * PERIOD
    taken[400:] += missing
    clock = SampleClock(RATE)
    stamps = stamp_all(taken, clock)
    assert np.sum(np.diff(stamps) > 2 * PERIOD) == clock.gaps == 1
    assert np.abs(stamps - taken)[450:].max() < 0.02


def test_samples_that_a_busy_host_held_back_keep_their_times():
    taken = EPOCH + np.arange(800) * PERIOD
    arrivals = taken.copy()
    arrivals[400:460] = taken[460]
    clock = SampleClock(RATE)
    assert np.diff(stamp_all(arrivals, clock)) == pytest.approx(PERIOD, abs=0.001)
    assert clock.gaps == 0


def test_stamps_follow_a_host_clock_that_is_set_back():
    clock = SampleClock(RATE)
    clock.stamp(EPOCH)
    assert clock.stamp(EPOCH - 3600)[0] == pytest.approx(EPOCH - 3600, abs=0.02)


@pytest.mark.parametrize("per_packet", [1, 2])
def test_real_myo_arrivals_become_an_even_clock(datasets, per_packet):
    logged = np.loadtxt(datasets / "exports" / "myo-arrival-times.csv", delimiter=",", usecols=0)
    arrivals = logged[per_packet - 1 :: per_packet]
    clock = SampleClock(RATE)
    stamps = np.concatenate([clock.stamp(arrival, per_packet) for arrival in arrivals])
    assert np.mean(np.abs(np.diff(stamps) - PERIOD) <= 0.001) >= 0.99
    assert (stamps <= np.repeat(arrivals, per_packet)).all()
    assert (np.diff(stamps) > 0).all()
