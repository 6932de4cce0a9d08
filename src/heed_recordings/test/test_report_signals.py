"""The report of a bare recording, and the parts that shrink and judge signals."""

import json
import re
import stat
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heed_node.errors import HeedError
from heed_recordings.course import FIGURE_OF_EIGHT
from heed_recordings.folder import write_folder
from heed_recordings.report import binning
from heed_recordings.report.decisions import from_timeline
from heed_recordings.report.flight import read_flight
from heed_recordings.report.page import write_report
from heed_recordings.report.sensors import examine
from heed_recordings.report.spans import Span, common, spans_of
from heed_recordings.report.wording import clock, lasting
from signal_sync.streams import EEG, EMG, EMG_CHANNELS, EPOC_CHANNELS, Label, Recording, Stream


def noise(seconds, rate=200.0, channels=EMG_CHANNELS):
    count = round(seconds * rate)
    values = np.random.default_rng(0).integers(-20, 20, (count, len(channels)), np.int8).astype(np.float32)
    return Stream(np.arange(count) / rate, values, channels, rate)


def lanes_of(path):
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', path.read_text())[1])
    return {(group["title"], lane["title"]): lane for group in data["groups"] for lane in group["lanes"]}


@pytest.fixture
def flight(tmp_path):
    labels = (Label(1, 2, "left"), Label(0.5, 3, "attentive"), Label(1.5, 2.5, "resting"))
    write_folder(Recording({EMG: noise(4), EEG: noise(4, 128.0, EPOC_CHANNELS)}, labels), tmp_path / "take")
    return read_flight(tmp_path / "take")


def test_a_span_ends_at_a_change_or_where_the_messages_stop():
    samples = [(0, "a", "", "x"), (0.5, "a", "", "y"), (1, "", "", ""), (2, "b", "", ""), (2.5, "b", "", "")]
    assert spans_of([*samples, (9, "b", "", ""), (9.5, "b", "c", "")]) == [
        Span(0, 1, "a", "", ("x", "y")),
        Span(2, 2.5, "b"),
        Span(9, 9.5, "b"),
        Span(9.5, 9.5, "b", "c"),
    ]


@given(st.lists(st.tuples(st.booleans(), st.booleans()), max_size=30))
def test_common_time_is_where_both_hold(flags):
    def spans(side):
        return spans_of((t, "on" if pair[side] else "", "", "") for t, pair in enumerate([*flags, (0, 0)]))

    covered = [t for span in common(spans(0), spans(1)) for t in range(span.start, span.end)]
    assert covered == [t for t, pair in enumerate(flags) if all(pair)]


def test_times_carry_when_they_round():
    assert [clock(59.96), clock(3725.04)] == ["1:00.0", "62:05.0"]
    assert [lasting(0.04), lasting(8.44), lasting(119.7)] == ["0.04 s", "8.4 s", "2 min 0 s"]


def test_shrinking_keeps_a_spike_of_one_sample_and_leaves_a_gap_blank():
    stream = noise(100)
    stream.values[12_345, 2], stream.values[-1, 0] = 99, -99
    stream = stream[(stream.times < 20) | (stream.times > 30)]
    low, high = binning.extremes(stream, np.arange(0.0, 111), hold=0.1)
    assert np.argwhere(high == 99).tolist() == [[61, 2]]
    assert low[99, 0] == -99
    assert np.flatnonzero(np.isnan(low[:, 0])).tolist() == [*range(21, 30), *range(101, 110)]


def test_gaps_frozen_spells_bad_numbers_flat_channels_and_clipping_are_found():
    emg = noise(20)
    emg.values[400:600] = emg.values[400]
    emg.values[1000:1100, 0] = np.nan
    emg.values[:, 3], emg.values[:, 4] = 0, np.where(emg.values[:, 4] >= 0, 127, 1)
    streams = {EMG: emg[(emg.times <= 10) | (emg.times >= 12)], EEG: noise(15, 128.0, EPOC_CHANNELS)}
    muscle, brain = examine(Recording(streams))
    assert [(span.cause, round(span.start, 1), round(span.end, 1)) for span in muscle.troubles] == [
        ("frozen", 2, 3),
        ("not_finite", 5, 5.5),
        ("gap", 10, 12),
    ]
    assert muscle.findings[3:] == ["flat throughout on emg4", "clipped in 6% of its values"]
    assert brain.findings == ["missing for 5.0 s in 1 spell"]


def test_a_bare_recording_shows_its_signals_and_labels_to_its_owner_only(flight, tmp_path):
    page = tmp_path / "take.html"
    assert write_report(flight, page) == [
        "This is 4.0 s of EMG, EEG, with 3 labels. It holds no flight.",
        "No signal has gaps, frozen spells or flat channels.",
    ]
    lanes = lanes_of(page)
    assert [title for _, title in lanes] == ["Action", "Mind", "EMG", "EEG"]
    assert lanes["Labels", "Mind"]["spans"] == [[0.5, 2.5, 0, 0], [1.5, 1, 1, 1]]
    assert stat.S_IMODE(page.stat().st_mode) == 0o600
    assert str(tmp_path) not in page.read_text()


def test_fresh_decisions_get_lanes_of_their_own(flight, tmp_path):
    table = [
        {"time": t / 10, "gesture": "left" if 10 <= t < 20 else "hover"}
        | ({"distracted": int(t >= 30), "distraction": t / 40, "p_grasp": 0.5} if t > 5 else {})
        for t in range(40)
    ]
    said = write_report(flight, tmp_path / "take.html", afresh=from_timeline(table))
    assert said[1:3] == [
        "Deciding afresh, the profile found 1 gesture (left 1).",
        "Deciding afresh, the profile could not call the pilot attentive for 0.9 s.",
    ]
    fresh = [title for group, title in lanes_of(tmp_path / "take.html") if group == "Decided afresh"]
    assert fresh == ["Gesture", "Distracted", "Distraction score", "p_grasp"]


def test_the_page_stops_growing_with_the_recording(flight, tmp_path):
    sizes = []
    for minutes in (6, 60):
        longer = replace(flight, recording=Recording({EMG: noise(60 * minutes)}), end=60 * minutes)
        write_report(longer, tmp_path / "take.html", force=True)
        sizes.append((tmp_path / "take.html").stat().st_size)
    assert sizes[1] < 1.01 * sizes[0] < 400_000


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
@pytest.mark.parametrize("samples", [1, 300])
def test_a_signal_with_nothing_in_it_still_gives_a_page(flight, tmp_path, value, samples):
    empty = noise(2, 128.0, EPOC_CHANNELS)[:samples]
    empty.values[:] = value
    recording = Recording({EEG: empty})
    said = write_report(replace(flight, recording=recording, end=recording.end), tmp_path / "take.html")
    assert said[-1].startswith("EEG is ")


def test_a_refusal_leaves_an_old_page_whole(flight, tmp_path):
    page = tmp_path / "take.html"
    page.write_text("mine")
    with pytest.raises(HeedError, match="already exists"):
        write_report(flight, page)
    with pytest.raises(HeedError, match="take: has no flight path"):
        write_report(flight, page, course=FIGURE_OF_EIGHT, force=True)
    assert page.read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent.mcap", "no such file"), ("x" * 300, "cannot be read")],
    ids=["absent", "long"],
)
def test_a_path_that_cannot_be_looked_at_is_refused(name, cause, tmp_path):
    with pytest.raises(HeedError, match=cause):
        read_flight(tmp_path / name)
