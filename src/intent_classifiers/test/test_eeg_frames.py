from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from heed_node.errors import HeedError
from intent_classifiers.eeg import frames
from intent_classifiers.eeg.contact import touching
from intent_classifiers.eeg.filters import band_pass
from intent_classifiers.eeg.frames import Fault, Frame, Framer
from intent_classifiers.eeg.spectra import burg, fourier, power
from intent_classifiers.eeg.survey import montage_of
from signal_sync.streams import Stream

RATE = 128
CHANNELS = ("F3", "F4", "O1", "O2", "gyro_x")


def noise(seconds=6, rate=RATE):
    values = 4200 + 10 * np.random.default_rng(0).normal(size=(seconds * rate, len(CHANNELS)))
    return Stream(np.arange(len(values)) / rate, values.astype(np.float32), CHANNELS, float(rate))


MONTAGE = montage_of([noise()], "noise")


def cut(*chunks, band=None):
    framer = Framer(MONTAGE, 0.125, band)
    return [item for chunk in chunks for item in framer.add(chunk)]


def test_the_spectrum_is_scipys_periodogram():
    values = noise(1).values.astype(float) + np.arange(RATE)[:, None]
    _, expected = signal.periodogram(values, RATE, "hann", detrend="linear", axis=0)
    np.testing.assert_allclose(power(fourier(values, RATE))[1:-1], expected[1:-1], rtol=1e-6)


def test_burg_recovers_a_known_autoregressive_spectrum():
    poles, hertz = [1, -1.3, 0.8], np.arange(2.0, 60, 2)
    process = signal.lfilter([1], poles, np.random.default_rng(0).normal(size=(50_000, 2)), axis=0)
    expected = 2 / RATE * np.abs(signal.freqz([1], poles, hertz, fs=RATE)[1]) ** 2
    np.testing.assert_allclose(burg(process, 16, hertz, RATE).T, [expected, expected], rtol=0.12)


def test_a_filter_does_not_ring_at_the_headsets_offset():
    assert np.abs(band_pass(11, 19, RATE)(np.full((RATE, 2), 4200.0))).max() < 1e-6


@settings(max_examples=15)
@given(st.lists(st.integers(1, 4 * RATE), max_size=30), st.floats(-1e3, 2e9))
def test_frames_depend_on_neither_chunks_nor_the_clocks_origin(cuts, origin):
    stream = noise(4)
    stream.values[200, 1] = np.nan
    edges = sorted({0, *cuts, len(stream)})
    chunks = [stream[start:end].shifted(origin) for start, end in pairwise(edges)]
    whole, pieces = cut(stream, band=band_pass(11, 19, RATE)), cut(*chunks, band=band_pass(11, 19, RATE))
    assert {type(item) for item in whole} == {Frame, Fault}
    for one, other in zip(whole, pieces, strict=True):
        assert other.time - origin == pytest.approx(one.time, abs=1e-5)
        if isinstance(one, Frame):
            assert np.array_equal(one.filtered, other.filtered)
        else:
            assert one.cause == other.cause


def overwritten(value):
    def spoil(stream):
        stream.values[2 * RATE : 3 * RATE] = value
        return [stream]

    return spoil


@pytest.mark.parametrize(
    ("spoil", "cause", "noticed_by"),
    [
        (overwritten(np.nan), frames.NOT_FINITE, 2.25),
        (overwritten(np.inf), frames.NOT_FINITE, 2.25),
        (overwritten(4100), frames.FROZEN, 2.25),
        (overwritten(4100 + np.arange(RATE)[:, None] % 3), frames.FROZEN, 2.25),
        (lambda s: [s[: 2 * RATE], s[3 * RATE :]], frames.BROKEN, 3.25),
        (lambda s: [s[: 2 * RATE], s[RATE:]], frames.BROKEN, 1.25),
        (lambda s: [s[: 2 * RATE], s[2 * RATE : 3 * RATE : 2], s[3 * RATE :]], frames.THINNED, 2.5),
    ],
)
def test_a_spoilt_signal_is_a_fault_and_then_recovers(spoil, cause, noticed_by):
    items = cut(*spoil(noise()))
    first = next(item for item in items if isinstance(item, Fault) and item.cause != frames.FILLING)
    assert first.cause == cause
    assert first.time <= noticed_by
    assert all(isinstance(item, Frame) for item in items if item.time > 4.2)


def test_one_lost_sample_is_no_fault():
    stream = noise()
    assert all(isinstance(item, Frame) for item in cut(stream[:300], stream[301:])[8:])


def test_channels_go_by_name_and_the_gyro_may_be_absent():
    stream = noise(1)
    other = replace(stream, values=stream.values[:, [3, 2, 1, 0, 0]], channels=("o2", "o1", "f4", "f3", "Cz"))
    frame = cut(other)[-1]
    assert np.array_equal(frame.electrodes, stream.values[:, :4])
    assert not frame.gyro.any()


def test_another_headset_is_named_as_the_fault():
    assert cut(replace(noise(), channels=("F3", "F4", "O1", "Cz", "Pz")))[-1].cause == "the EEG lacks O2"
    fast = noise(rate=256)
    assert cut(fast, band=band_pass(11, 19, RATE))[-1].cause == "the EEG comes at 256 Hz, not 128 Hz"
    assert len(cut(fast)[-1].electrodes) == 256


def test_flat_noisy_and_wild_electrodes_are_not_touching():
    stream = noise(1)
    stream.values[:, 0] = 4200
    stream.values[:, 1] *= 12
    stream.values[:, 2] += np.linspace(0, 3000, RATE)
    assert touching(cut(stream)[-1], MONTAGE).tolist() == [False, False, False, True]


def test_electrodes_that_were_dead_at_calibration_are_left_out():
    stream = noise()
    stream.values[:, 0], stream.values[:, 1], stream.values[5, 2] = 4200, np.nan, np.inf
    montage = montage_of([stream], "take")
    assert (montage.electrodes, montage.gyro) == (("O1", "O2"), ("gyro_x",))


@pytest.mark.parametrize(
    ("stream", "complaint"),
    [
        (replace(noise(), values=noise().values * 1e-6), "microvolts"),
        (noise()[:50], "no EEG electrode"),
        (noise(rate=32), "sampled at"),
    ],
)
def test_unusable_eeg_is_refused(stream, complaint):
    with pytest.raises(HeedError, match=f"^take: .*{complaint}"):
        montage_of([stream], "take")
