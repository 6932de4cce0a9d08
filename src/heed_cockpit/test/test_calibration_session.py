import itertools
import stat
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from cockpit_bench import SHORT, Bench

from heed_cockpit.calibration.plan import Choices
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


def starts(bench, subject):
    takes = takes_of(bench)
    return {take.start for index, take in takes.done.items() if takes.trials[index].subject == subject}


def two_rounds():
    bench = Bench()
    bench.begin()
    bench.wait(4 * TRIAL_S + 0.25)
    bench.answer("pause")
    bench.cues.clear()
    return bench


def test_a_take_is_replaced_only_once_its_successor_exists():
    bench = two_rounds()
    earlier, others = starts(bench, "up"), starts(bench, "takeoff_land")
    bench.answer("redo", "up")
    assert (starts(bench, "up"), bench.cues) == (earlier, [])

    again = Bench(origin=2000.0)  # the wish outlives a crash
    again.wait(1)
    assert again.screen.actions[0].label == "Resume (2 of 16 done)"

    bench.answer("start")
    bench.wait(4 * TRIAL_S + 1)
    assert subjects_done(bench) == {"takeoff_land": 3, "up": 3}
    assert (starts(bench, "up") & earlier, others < starts(bench, "takeoff_land")) == (set(), True)
    assert {at for at, step in bench.cues if step.label == "discard"} == earlier
    assert bench.screen.title == "Everyday use"


@pytest.mark.parametrize("replaced", [0, 1, 2])
def test_a_redo_can_be_undone_on_disk_and_in_the_bag(replaced):
    bench = two_rounds()
    earlier = starts(bench, "up")
    bench.answer("redo", "up")
    bench.answer("start")
    bench.wait(replaced * TRIAL_S + 0.5)
    bench.answer("pause")
    successors = starts(bench, "up") - earlier
    bench.cues.clear()
    bench.answer("undo")
    assert (len(successors), starts(bench, "up")) == (replaced, earlier)
    assert {at for at, step in bench.cues if step.label == "discard"} == successors
    assert sum(step.label == "up" for _, step in bench.cues) == replaced
    assert not bench.screen.offers("undo", ())


def test_a_kill_at_any_moment_would_lose_only_the_trial_under_way():
    bench = Bench(replace(SHORT, gestures=("up",), spell=2.0, positions=True))
    bench.begin()
    session, over = bench.guide._session, set()
    while len(session.pending) > 1:
        if bench.screen.offers("start", ()):
            bench.answer("start")
        running = session.run.index
        bench.wait(0.25)
        # A take is written as soon as its last samples have come, which is by the next tick.
        assert {int(path.stem) for path in session.takes.folder.glob("*.npz")} >= over
        over |= {running} - {session.run and session.run.index}
    bench.wait(0.25)
    assert takes_of(bench).done.keys() == over == set(range(12))


@pytest.mark.parametrize("other", [{"headset": False}, {"simulated": False}, {}], ids=str)
def test_another_calibration_leaves_an_unfinished_one_whole(other):
    first = two_rounds()
    second = Bench(replace(SHORT, **other), origin=2000.0)
    second.wait(1)
    assert bool(other) == any("is kept" in finding.text for finding in second.screen.findings)
    second.begin()
    second.wait(6)

    third = Bench(origin=3000.0)
    third.wait(1)
    (resume,) = [action for action in third.screen.actions if "4 of 16" in action.label]
    third.answer("resume", *resume.subjects)
    assert third.guide._session.takes.done.keys() == takes_of(first).done.keys() == {0, 1, 2, 3}


def test_new_options_are_not_overruled_by_resuming():
    two_rounds()
    bench = Bench(replace(SHORT, repetitions=4), given=("repetitions", "spell"))
    bench.wait(1)
    assert [action.label for action in bench.screen.actions] == [
        "Start with the new options",
        "Resume (4 of 16 done)",
    ]
    assert "has --repetitions 3, not 4. Resuming keeps that." in bench.screen.findings[-1].text


def test_takes_stored_before_the_arm_had_positions_resume_with_their_own_timing():
    first = two_rounds()
    file = first.pilot.folder / "unfinished" / "choices.json"
    file.write_text(file.read_text().replace(', "positions": false', ""))
    assert "positions" not in file.read_text()
    bench = Bench(replace(SHORT, positions=True), origin=2000.0)
    bench.wait(1)
    bench.answer("resume")
    assert bench.guide._session.takes.recording().labels == takes_of(first).recording().labels
    assert {round(trial.duration, 1) for trial in bench.guide._session.takes.trials[:6]} == {TRIAL_S}


@pytest.mark.parametrize(("later", "offered"), [(60, ["next", "resume"]), (3600, ["next"])])
def test_a_refit_can_be_resumed_only_while_the_band_may_sit_as_it_did(later, offered):
    refit = replace(SHORT, refit=True)
    first = Bench(refit)
    first.begin()
    first.wait(4)
    bench = Bench(refit, origin=first.now + later)
    bench.wait(1)
    assert [action.name for action in bench.screen.actions] == offered


def test_gaze_targets_wait_for_the_page():
    bench = Bench(Choices(hands_free=True, headset=False))
    bench.guide._see_page(True)
    bench.begin()
    bench.guide._see_page(False)
    assert (bench.cues[-1][1].label, bench.screen.offers("start", ())) == ("discard", False)
    bench.guide._see_page(True)
    assert bench.screen.offers("start", ())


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
    assert not bench.screen.findings
    bench.answer("toggle", "takeoff_land")
    assert "No gesture will take off" in bench.screen.findings[0].text
    bench.answer("toggle", "takeoff_land")
    assert bench.screen.actions[0].label == "Use these 6"


def test_stopping_in_a_trial_takes_its_cues_back_and_can_be_resumed():
    bench = Bench()
    bench.begin()
    assert not bench.guide.resumable
    bench.wait(6)
    bench.guide.close()
    assert bench.cues[-1][1].label == "discard"
    assert bench.guide.resumable
