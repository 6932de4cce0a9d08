import numpy as np
import pytest

from signal_sync.liveness import repeats

# As quiet as a resting arm gets, so that equal samples do turn up.
QUIET = np.random.default_rng(0).integers(-1, 1, (4000, 8))


@pytest.mark.parametrize("packet", [1, 2, 3, 16])
def test_a_repeated_packet_is_noticed(packet):
    assert repeats(np.resize(QUIET[:packet], (32, 8)))


def test_a_quiet_signal_is_live():
    assert not any(repeats(QUIET[start : start + 32]) for start in range(len(QUIET) - 32))
