import numpy as np
import pytest
from layouts import arrivals, muscle, table

from heed_recordings import _arrivals, timing
from heed_recordings.sources import read_recording
from signal_sync.streams import EMG


def losing(share, count):
    kept = np.repeat(np.random.default_rng(3).random(count // 2) >= share, 2)
    kept[:2] = kept[-40:] = True
    return np.flatnonzero(kept)


@pytest.mark.parametrize("even", [False, True])
@pytest.mark.parametrize("share", [0, 0.005, 0.04, 0.2, 0.27])
def test_a_myos_lost_packets_are_gaps_where_they_were_lost(share, even, tmp_path):
    kept = losing(share, 1600)
    times = kept / 200 if even else arrivals(1600, 200, 2)[kept]
    path = table(tmp_path / "log.csv", *np.c_[times, muscle(len(kept))].tolist())

    emg = read_recording(path).streams[EMG]

    assert (emg.rate, len(emg)) == (200, len(kept))
    assert (np.rint(np.diff(emg.times) * 200) - 1).sum() == pytest.approx(1600 - len(kept), rel=0.01)
    assert emg.times - emg.times[0] == pytest.approx(kept / 200, abs=0.013)


@pytest.mark.parametrize("true_rate", [197, 199.5, 200, 203])
def test_a_drifting_clock_and_samples_held_back_are_no_losses(true_rate):
    came = arrivals(12_000, true_rate, 2)
    for first in range(500, 11_000, 700):
        came[first : first + 20] = came[first + 20]

    times = timing.spread(came, 200, 2)

    assert np.diff(times) == pytest.approx(1 / true_rate, rel=0.045)
    assert 0 <= (came - times).min() <= np.median(came - times) < 0.015


@pytest.mark.parametrize(
    ("counter", "places"),
    [
        ([126, 127, 0, 1, 4, 5], [0, 1, 2, 3, 6, 7]),
        ([126, 127, 128, 0, 1], [0, 1, 2, 3, 4]),
        ([252, 254, 0, 2, 6, 8], [0, 1, 2, 3, 5, 6]),
        ([1, 2, 3, 4, 90, 6, 7, 8], list(range(8))),
        ([*range(60, 128), 241, 0, 1], list(range(71))),
    ],
)
def test_a_counter_shows_losses_but_not_where_it_goes_round_or_is_spoilt(counter, places):
    assert _arrivals.places_from_counter(np.array(counter), (128, 129, 256))[0].tolist() == places


def test_arrivals_show_how_often_a_counter_went_round_in_a_silence():
    taken = np.r_[0:100, 700:800]

    places = _arrivals.with_whole_cycles(
        *_arrivals.places_from_counter(taken % 256, (256,)), taken / 250, 250
    )

    assert places.tolist() == taken.tolist()
