import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sync_samples import all_streams, counting

from signal_sync.aligner import Aligner, windows_of
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, EPOC_CHANNELS, IMU, MMG, Recording, joined
from signal_sync.window import COLUMNS, EEG_COLUMNS, ENVELOPE_COLUMNS, IMU_COLUMNS, WindowShape

SHAPE = WindowShape()


def cut(recording):
    return list(windows_of(recording, SHAPE))


def live(recording, delays=None):
    """(when it came out, window), with chunks every 20 ms and a poll every millisecond."""
    delays = delays or {}
    aligner, out, sent = Aligner(SHAPE), [], dict.fromkeys(recording.streams, -math.inf)
    for tick in range(round(recording.end * 1000) + 500):
        now = tick / 1000
        for name, stream in recording.streams.items():
            if tick % 20 == 0:
                until = now - delays.get(name, 0)
                aligner.add(name, stream.between(sent[name], until), now)
                sent[name] = until
        out += [(now, window) for window in aligner.windows(now)]
    return out


def test_windows_are_50_by_34_and_come_every_10_rows():
    windows = cut(all_streams())
    assert {window.rows.shape for window in windows} == {(50, 34)}
    assert [window.time * 128 for window in windows] == list(range(50, 251, 10))
    assert {window.present for window in windows} == {frozenset({EMG, IMU, EEG})}


def test_a_row_holds_each_streams_newest_sample():
    window = cut(all_streams())[0]
    assert window.rows[:, COLUMNS.index("AF3")].tolist() == list(range(1, 51))
    assert window.rows[-1, COLUMNS.index("gyro_y")] == 150_050
    assert window.rows[-1, COLUMNS.index("qw")] == 19  # 0.38 s is the last IMU sample before 0.391 s
    assert window.rows[-1, COLUMNS.index("emg1")] == np.mean(range(71, 79))
    assert window.muscle.values[:, 0].tolist() == list(range(1, 79))


def test_the_envelope_is_rectified():
    emg = counting(EMG_CHANNELS, 200.0, 1)
    emg.values[:] = np.where(np.arange(len(emg)) % 2, 7, -7)[:, None]
    assert (cut(Recording({EMG: emg}))[0].rows[:, ENVELOPE_COLUMNS] == 7).all()


def test_electrodes_go_by_name_and_other_montages_by_order():
    backwards = cut(Recording({EEG: counting(EPOC_CHANNELS[::-1], 128.0, 1)}))[0]
    assert backwards.rows[-1, COLUMNS.index("AF4")] == 50
    foreign = cut(Recording({EEG: counting(["Fp1", "O1", "Cz"], 128.0, 1)}))[0]
    assert foreign.rows[-1, :4].tolist() == [50, 10_050, 20_050, 0]


def test_mmg_takes_the_place_of_emg():
    window = cut(Recording({MMG: counting(["mmg1", "mmg2", "mmg3"], 100.0, 1)}))[0]
    assert window.present == {EMG}
    assert window.muscle.channels == ("mmg1", "mmg2", "mmg3")
    assert (window.rows[-1, ENVELOPE_COLUMNS] > 0).tolist() == [True] * 3 + [False] * 5


def test_a_missing_stream_is_zeros_and_delays_nothing():
    for came_out, window in live(Recording({EMG: all_streams().streams[EMG]})):
        assert window.present == {EMG}
        assert not window.rows[:, EEG_COLUMNS].any()
        assert not window.rows[:, IMU_COLUMNS].any()
        assert came_out - window.time < 0.025


def test_a_stream_that_dies_is_flagged_and_stalls_nothing_for_more_than_100_ms():
    streams = dict(all_streams(3).streams)
    unharmed = {window.time: came_out for came_out, window in live(Recording(streams))}
    streams[EEG] = streams[EEG].between(-1, 1.0)
    out = live(Recording(streams))
    stalls = [came_out - unharmed[window.time] for came_out, window in out]
    assert len(out) == len(unharmed)
    assert max(stalls) <= 0.1
    assert sum(stall > 0 for stall in stalls) <= 2
    assert all((EEG in window.present) == (window.time < 1.1) for _, window in out)


def test_a_stream_that_lags_a_little_is_waited_for():
    recording = all_streams()
    for (_, late), prompt in zip(live(recording, {EMG: 0.06}), cut(recording), strict=True):
        assert np.array_equal(late.rows, prompt.rows)


def test_a_stream_that_lags_a_lot_counts_as_absent():
    assert all(EMG not in window.present for _, window in live(all_streams(), {EMG: 0.5})[:20])


def test_a_backlog_that_comes_sample_by_sample_is_waited_for():
    streams, aligner, windows = all_streams(1.5).streams, Aligner(SHAPE), []
    aligner.add(IMU, streams[IMU][:25], 0.0)
    aligner.add(EMG, streams[EMG][:100], 0.0)
    aligner.add(EMG, streams[EMG][100:], 1.0)
    for sample in range(25, 75):
        now = 1 + (sample - 25) * 0.004
        aligner.add(IMU, streams[IMU][sample : sample + 1], now)
        windows += aligner.windows(now)
    assert [window.present for window in windows] == [{EMG, IMU}] * 14


def test_a_long_gap_is_skipped():
    emg = joined([counting(EMG_CHANNELS, 200.0, 1), counting(EMG_CHANNELS, 200.0, 1, start=1e6)])
    times = np.array([window.time for window in cut(Recording({EMG: emg}))])
    assert np.sum(times < 1.1) == 10
    assert np.sum(times > 1e6 + 0.38) == 8
    assert len(times) == 18


def test_a_looping_bag_starts_over():
    aligner, emg = Aligner(SHAPE), counting(EMG_CHANNELS, 200.0, 2)
    passes = []
    for now in (0, 2):
        aligner.add(EMG, emg, now)
        passes.append([window.time for window in aligner.windows(now)])
    assert passes[0] == passes[1] != []


def test_repeated_samples_are_dropped():
    aligner, emg = Aligner(SHAPE), counting(EMG_CHANNELS, 200.0, 0.42)
    aligner.add(EMG, emg[:60], 0)
    aligner.add(EMG, emg[40:], 0)
    (window,) = aligner.windows(0)
    assert window.muscle.values[:, 0].tolist() == list(range(1, 79))


@settings(max_examples=40)
@given(st.floats(0.004, 0.08), st.integers(0, 2 * 10**10), st.permutations([EMG, IMU, EEG]))
def test_neither_chunking_nor_the_clocks_origin_changes_a_window(block, hops, order):
    recording, shift = all_streams(1.2), hops * SHAPE.period
    aligner, windows = Aligner(SHAPE), []
    for now, chunks in recording.blocks(block):
        for name in order:
            if name in chunks:
                aligner.add(name, chunks[name].shifted(shift), now)
                windows += aligner.windows(now)
    for got, expected in zip(windows, cut(recording), strict=True):
        assert got.time - shift == expected.time
        assert np.array_equal(got.rows, expected.rows)
        assert np.array_equal(got.muscle.values, expected.muscle.values)


@settings(max_examples=40)
@given(st.floats(0.4, 1.1))
def test_a_window_never_sees_the_future(moment):
    recording = all_streams(1.2)
    altered = {
        name: replace(
            stream, values=np.where(stream.times[:, None] > moment + 0.00011, np.nan, stream.values)
        )
        for name, stream in recording.streams.items()
    }
    past = [window for window in cut(Recording(altered)) if window.time <= moment]
    assert past
    assert all(np.isfinite(window.rows).all() and np.isfinite(window.muscle.values).all() for window in past)


@given(
    st.lists(st.tuples(st.sampled_from([EMG, IMU, EEG]), st.floats(-2, 3), st.floats(0, 0.6)), max_size=25)
)
def test_any_jumble_of_chunks_gives_windows_on_the_grid(chunks):
    streams, aligner = all_streams(0.6).streams, Aligner(SHAPE)
    for step, (name, start, length) in enumerate(chunks):
        aligner.add(name, streams[name].between(-1, length).shifted(start), step * 0.05)
        for window in aligner.windows(step * 0.05):
            assert window.present
            assert window.time / SHAPE.period == pytest.approx(round(window.time / SHAPE.period))
        assert (aligner.deadline() or 0) <= step * 0.05 + 0.1
