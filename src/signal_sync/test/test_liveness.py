import numpy as np
import pytest

from signal_sync.liveness import _echoes, repeats

# As quiet as a resting arm gets, so that equal samples do turn up.
QUIET = np.random.default_rng(0).integers(-1, 1, (4000, 8))


@pytest.mark.parametrize("packet", [1, 2, 3, 16])
def test_a_repeated_packet_is_noticed(packet):
    assert repeats(np.resize(QUIET[:packet], (32, 8)))


def test_a_quiet_signal_is_live():
    assert not any(repeats(QUIET[start : start + 32]) for start in range(len(QUIET) - 32))


@pytest.mark.parametrize("packet", [2, 17, 40, 60])
def test_a_packet_of_any_length_is_noticed_once_it_comes_again(packet):
    assert _echoes(np.resize(QUIET[:packet], (78, 8)), 16)
    assert not any(_echoes(QUIET[start : start + 78], 8) for start in range(0, len(QUIET) - 78, 3))
