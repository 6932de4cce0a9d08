import itertools
import stat
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from cockpit_bench import SHORT, Bench

from heed_cockpit.calibration.takes import Takes
from signal_sync.streams import Stream

TRIAL_S = 4.1


def takes_of(bench):
    return Takes.unfinished(bench.pilot.folder / "unfinished")


def subjects_done(bench):
    takes = takes_of(bench)
    return Counter(takes.trials[index].subject for index in takes.done) if takes else {}


def test_a_gesture_is_announced_then_cued_then_let_go():
    bench = Bench(replace(SHORT, gestures=("up",)))
    bench.begin()
    start = bench.now
    assert (bench.screen.kicker, bench.screen.title, bench.screen.seconds) == ("Get ready", "Up", 1.5)
    bench.wait(2)
    assert (bench.screen.kicker, bench.screen.exhibit, bench.screen.seconds) == ("Now", "up", 1.5)
    bench.wait(2)
    cues = [(round(at - start, 2), step.label, round(step.duration, 2)) for at, step in bench.cues]
    assert cues == [(0, "attentive", TRIAL_S), (0, "hover", 1.5), (1.5, "up", 2), (3.5, "to_hover", 0.6)]


def test_a_pause_throws_away_only_the_trial_under_way():
    bench = Bench()
    bench.begin()
    start = bench.now
    bench.wait(6)
    interrupted = bench.screen.title
    bench.answer("pause")
    at, discard = bench.cues[-1]
    assert (discard.label, at - start, discard.duration) == ("discard", *[pytest.approx(TRIAL_S)] * 2)
    count = len(bench.cues)
    bench.wait(10)
    assert (len(bench.cues), len(takes_of(bench).done)) == (count, 1)
    bench.answer("start")
    assert (bench.screen.kicker, bench.screen.title) == ("Get ready", interrupted)


def test_redoing_one_gesture_keeps_the_others():
    bench = Bench()
    bench.begin()
    bench.wait(4 * TRIAL_S + 0.25)  # the fourth is over, but not yet on disk
    bench.answer("pause")
    bench.cues.clear()
    bench.answer("redo", "up")
    bench.wait(2)
    assert subjects_done(bench) == {"takeoff_land": 2}
    assert [step.label for _, step in bench.cues] == ["discard"] * 2
    bench.answer("start")
    bench.wait(4 * TRIAL_S + 1)
    assert subjects_done(bench) == {"takeoff_land": 3, "up": 3}
    assert bench.screen.title == "Everyday use"


@pytest.mark.parametrize("origin", [90_000.0, 1001.0], ids=["next day", "clock set back"])
def test_after_a_crash_it_resumes_and_makes_one_sound_recording(origin):
    crashed = Bench()
    crashed.begin()
    crashed.wait(3 * TRIAL_S + 1)
    folder = crashed.pilot.folder / "unfinished"
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    (folder / "002.npz").write_bytes((folder / "002.npz").read_bytes()[:500])

    bench = Bench(replace(SHORT, gestures=("left",), seed=9), origin=origin)
    bench.wait(1)
    assert bench.screen.actions[0].label == "Resume (2 of 16 done)"
    bench.answer("resume")
    bench.answer("start")
    bench.wait(4 * TRIAL_S + 1)
    recording = takes_of(bench).recording()
    gestures = [label for label in recording.labels if label.name != "attentive"]
    assert Counter(label.name for label in gestures) == {
        "up": 3,
        "takeoff_land": 3,
        "hover": 6,
        "to_hover": 6,
    }
    assert all(one.end <= other.start + 1e-6 for one, other in itertools.pairwise(gestures))
    assert all((np.diff(stream.times) > 0).all() for stream in recording.streams.values())
    assert recording.end - recording.start < 6 * TRIAL_S + 4
    effort = {name: [] for name in ("up", "hover")}
    for label in gestures:
        effort.get(label.name, []).append(recording.muscle.between(label.end - 1, label.end).values.std())
    assert min(effort["up"]) > 2 * max(effort["hover"])


def test_another_rig_or_a_spoilt_plan_is_not_resumed():
    bench = Bench()
    bench.begin()
    bench.wait(6)
    real = Bench(replace(SHORT, simulated=False))
    real.wait(1)
    assert [action.name for action in real.screen.actions] == ["next"]
    (bench.pilot.folder / "unfinished" / "choices.json").write_text('{"spell": "long"}')
    assert takes_of(bench) is None


def test_a_silent_armband_pauses_until_it_is_back():
    bench = Bench()
    bench.begin()
    bench.silent = {"emg"}
    bench.wait(3)
    assert "armband went silent" in bench.screen.text
    assert not bench.screen.offers("start", ())
    bench.silent = set()
    bench.wait(1)
    assert bench.screen.offers("start", ())


def test_a_trial_with_a_hole_in_it_comes_again():
    bench = Bench()
    bench.begin()
    bench.silent = {"emg"}
    bench.wait(1.5)
    bench.silent = set()
    bench.wait(4)
    assert "missed too much" in bench.screen.text
    assert subjects_done(bench) == {}


def test_cues_that_a_sleeping_laptop_never_showed_are_not_kept():
    bench = Bench()
    bench.begin()
    bench.now += 20
    bench.wait(2)
    assert "stalled" in bench.screen.text
    assert subjects_done(bench) == {}


def test_the_fit_check_waits_for_devices_and_names_what_is_wrong():
    bench = Bench()
    bench.silent = {"eeg"}
    bench.wait(1)
    assert "No signal from the headset" in bench.screen.findings[1].text
    bench.guide.answer("next", (), bench.now)
    assert bench.screen.title == "Check the fit"

    bench.silent, bench.signals.poor_contacts = {"emg"}, ("O1", "T8")
    bench.wait(1.5)
    values = np.float32([[1, 2, 0], [2, 1, 0]])
    bench.signals.add("emg", Stream(bench.now + np.array([0, 0.005]), values, ("emg1", "emg2", "emg3"), 200))
    assert [finding.text.split(".")[0] for finding in bench.screen.findings] == [
        "Armband channels that show nothing: 3",
        "Poor contact: O1, T8",
    ]
    assert bench.screen.actions[0].label == "Go on anyway"


def test_the_vocabulary_can_shrink_but_never_to_nothing():
    bench = Bench()
    bench.wait(1)
    bench.answer("next")
    for name in ("up", "relax", "takeoff_land"):
        bench.answer("toggle", name)
    assert bench.guide.choices.gestures == ("takeoff_land", "relax")
    bench.answer("choose", *bench.screen.actions[1].subjects)
    assert bench.screen.actions[0].label == "Use these 6"


def test_stopping_in_a_trial_takes_its_cues_back_and_can_be_resumed():
    bench = Bench()
    bench.begin()
    assert not bench.guide.resumable
    bench.wait(6)
    bench.guide.close()
    assert bench.cues[-1][1].label == "discard"
    assert bench.guide.resumable
