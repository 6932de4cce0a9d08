import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heed_node.errors import HeedError
from heed_recordings.playback import Playback
from signal_sync.streams import EMG, Recording, Stream

STEP = 10 / 128
COUNT = 200
RECORDING = Recording(
    {EMG: Stream(3 + np.arange(COUNT) / 200, np.arange(COUNT, dtype="f")[:, None], ("emg1",), 200.0)}
)


def play(playback, start, ticks):
    playback.start(start)
    for now in start + np.cumsum(ticks):
        for _, chunk in playback.due(now):
            assert chunk.times[-1] <= now + 1e-6
            assert playback.origin / STEP == pytest.approx(round(playback.origin / STEP), abs=1e-4)
            yield from zip(chunk.times, chunk.values[:, 0], strict=True)


@settings(max_examples=40)
@given(st.floats(0, 2e9), st.lists(st.floats(0, 0.2), max_size=30))
def test_every_sample_is_played_once_and_never_early(start, ticks):
    playback = Playback(RECORDING, stamp_step=STEP)

    assert [value for _, value in play(playback, start, [*ticks, 2])] == list(range(COUNT))
    assert playback.finished


def test_a_loop_repeats_from_the_offset_with_rising_stamps():
    playback = Playback(RECORDING, stamp_step=STEP, start_offset=0.5, loop=True)

    stamps, values = zip(*play(playback, 1e9, [0.02] * 100), strict=True)

    assert list(values[:300]) == list(range(100, COUNT)) * 3
    assert 0 < np.diff(stamps).min() <= np.diff(stamps).max() < STEP + 0.005
    assert not playback.finished


def test_an_offset_past_the_end_is_refused():
    with pytest.raises(HeedError, match=r"lasts 1\.0 s"):
        Playback(RECORDING, stamp_step=STEP, start_offset=5)
