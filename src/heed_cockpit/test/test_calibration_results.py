import shutil
from dataclasses import replace

import psutil
import pytest
from cockpit_bench import SHORT, Bench

from heed_cockpit.calibration.guide import Phase
from heed_cockpit.calibration.plan import TILTS, Choices
from heed_cockpit.calibration.readiness import Steering
from heed_cockpit.calibration.results import Results, scores
from heed_cockpit.calibration.session import Session
from heed_cockpit.calibration.takes import Takes
from heed_cockpit.calibration.trainer import Trainer
from heed_cockpit.calibration.training import Outcome
from heed_node.errors import HeedError
from heed_node.testing.plugin import isolation
from heed_node.testing.waiting import wait_until
from heed_sim.pilot.body import Pilot as Body
from heed_sim.pilot.body import Span
from intent_classifiers.distraction.training import train
from intent_classifiers.part import Job
from intent_classifiers.profile import Profile
from intent_classifiers.timeline import timeline
from signal_sync.streams import Recording

HANDS_FREE = Choices(hands_free=True, repetitions=3, spell=3.0)


def calibrated(choices, ignored=()):
    bench = Bench(choices)
    bench.ignored = set(ignored)
    bench.begin()
    bench.finish()
    return bench


def labels(bench):
    return [action.label for action in bench.screen.actions]


@pytest.fixture(scope="module")
def tilt_pilot(tmp_path_factory):
    """The folder of a pilot who has calibrated gestures and tilt, which is slow enough to do only once."""
    with isolation(tmp_path_factory.mktemp("tilt")):
        bench = calibrated(replace(SHORT, tilt=True, simulated=False, headset=False, spell=2.0))
        assert (bench.screen.title, labels(bench)) == (
            "Ready to fly",
            ["Practise in the simulator", "Finish"],
        )
        bench.guide.close()
        return bench.pilot.folder


def test_a_finished_calibration_leaves_only_a_profile_and_makes_it_the_default(tilt_pilot):
    assert [path.name for path in tilt_pilot.iterdir()] == ["profile"]
    assert (tilt_pilot.parents[1] / "default_pilot").read_text() == "me"


def test_a_tilt_calibration_knows_the_loose_hand_on_a_tilted_arm(tilt_pilot):
    cues = [*(("hover", tilt) for tilt in TILTS), ("takeoff_land", "")]
    another_day = Body(seed=1)
    for index, cue in enumerate(cues):
        another_day.do(Span(4 * index + 2, 2.0, *cue))
    decisions = timeline(Profile.load(tilt_pilot / "profile"), Recording(another_day.sense(4 * len(cues))))
    held = [
        {row["gesture"] for row in decisions if 3.5 < row["time"] - 4 * index < 4}
        for index in range(len(cues))
    ]
    assert held == [{label} for label, _ in cues]


def test_a_poor_refit_and_another_mode_cost_a_good_profile_nothing(tilt_pilot):
    hands_free = Bench(HANDS_FREE)
    hands_free.begin()  # before there is any profile, and finished last
    profile = shutil.copytree(tilt_pilot / "profile", hands_free.pilot.profile)
    gesture = Profile.load(profile).manifest.gesture

    refit = calibrated(Choices(refit=True, gestures=SHORT.gestures), ignored={"up"})
    assert refit.screen.title == "Not fit to fly yet"
    redo, finish = labels(refit)
    assert (redo.startswith("Redo the weak"), finish) == (True, "Finish")
    assert "earlier profile was better" in refit.screen.text
    # Rest that was labelled up can spoil its neighbours' trials too.
    assert "up" in [tile.name for tile in refit.screen.tiles if tile.tone == "warn"]
    refit.answer("redo", "up")
    assert ([tile.name for tile in refit.screen.tiles], refit.screen.footnote) == (
        ["hover", "up"],
        "8 s to go",
    )

    hands_free.finish()
    manifest = Profile.load(profile).manifest
    assert manifest.gesture == gesture
    assert manifest.concentration.usable


def test_hands_free_fits_the_gaze_and_checks_readiness():
    bench = calibrated(HANDS_FREE)
    assert len(bench.fixations) == 9
    for pupil_x, pupil_y, x, y in bench.fixations:
        assert (pupil_x, pupil_y) == pytest.approx((100 * x, 50 * y), abs=2)
    assert (bench.screen.title, labels(bench)[0]) == ("One check to go", "Check readiness")

    bench.answer("check")
    bench.wait(10)
    assert bench.screen.text == "Starting the simulator."
    bench.steered = Steering("centre", "B", eyes_closed=False, concentrating=False)
    titles = set()
    while bench.guide.phase is Phase.READINESS:
        titles.add(bench.screen.title)
        bench.wait(0.25)
    assert titles >= {"Up", "Down", "Rotate left", "Rotate right", "Switch mode", "Take off", "Too slow"}
    assert bench.screen.findings[0].text.startswith("Readiness check failed: 0 of 10")
    assert not bench.simulating


def test_a_dwell_is_offered_where_concentration_cannot_be_told_from_rest():
    bench = calibrated(HANDS_FREE, ignored={"concentrating", "resting"})
    assert "dwell" in bench.screen.text
    assert labels(bench)[0] == "Use a dwell, and check readiness"
    assert bench.screen.offers("redo", ("concentration",))

    refit = Bench(Choices(hands_free=True, refit=True))
    refit.begin()
    assert refit.finish() < 20
    assert (len(refit.fixations), labels(refit)[0]) == (9, "Use a dwell, and check readiness")


def test_with_no_headset_the_gaze_alone_makes_a_profile_that_clicks_by_dwell():
    bench = calibrated(replace(HANDS_FREE, headset=False, simulated=True))
    assert labels(bench)[0] == "Use a dwell, and check readiness"
    manifest = Profile.load(bench.pilot.profile).manifest
    assert (manifest.sections, manifest.simulated) == ({}, True)


def test_a_practice_flight_starts_the_simulator_and_ends_at_the_scores():
    bench = calibrated(replace(HANDS_FREE, headset=False))
    bench.answer("practice")
    assert (bench.screen.exhibit, bench.simulating) == ("flight", True)
    bench.answer("back")
    assert (bench.screen.title, bench.simulating) == ("One check to go", False)
    bench.answer("quit")
    assert bench.guide.finished


def test_a_training_that_fails_says_why_and_keeps_the_takes():
    bench = Bench(HANDS_FREE)
    bench.pilot.profile.mkdir(parents=True)
    (bench.pilot.profile / "notes.txt").write_text("mine")
    bench.begin()
    bench.finish()
    assert "is not a profile" in bench.screen.findings[0].text
    bench.guide.close()
    assert (bench.pilot.profile / "notes.txt").exists()
    again = Bench(HANDS_FREE)
    again.wait(1)
    assert again.screen.offers("resume", ())


def in_training():
    """A calibration, and its trainer's process."""
    bench = Bench(HANDS_FREE)
    bench.begin()
    bench.do_trials()

    def trainers():
        children = psutil.Process().children()
        return [
            child for child in children if Trainer.__module__ in child.as_dict(["cmdline"], ())["cmdline"]
        ]

    (trainer,) = wait_until(trainers, "the trainer")
    return bench, trainer


def test_a_trainer_that_is_killed_is_reported_and_costs_no_take():
    bench, trainer = in_training()
    trainer.kill()
    bench.finish()
    assert "training stopped with status -9" in bench.screen.findings[0].text
    bench.guide.close()
    assert bench.guide.resumable


def test_leaving_during_the_training_ends_it_and_saves_no_profile():
    bench, trainer = in_training()
    bench.guide.close()
    assert (trainer.is_running(), bench.pilot.profile.exists(), bench.guide.resumable) == (False, False, True)


def test_the_trainers_own_complaint_is_passed_on_wherever_heed_was_started(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "json.py").write_text("raise SystemExit(7)")
    (tmp_path / "takes").mkdir()
    with pytest.raises(HeedError, match="takes: its takes can no longer be read"):
        Trainer(tmp_path / "takes").wait(print)


@pytest.mark.parametrize("seen", [True, False])
def test_closing_the_eyes_is_tested_and_a_headset_that_misses_it_says_so(seen):
    bench = Bench(replace(HANDS_FREE, spell=6.0))
    takes = Takes.begin(bench.pilot.folder / "takes", bench.guide.choices, bench.pilot.profile)
    takes.trials = tuple(trial for trial in takes.trials if trial.stage == "attention")[-2:]
    bench.ignored = set() if seen else {"distracted", "eyes_closed"}
    session = Session(takes, bench.signals, bench.cue)
    bench.wait(1)
    session.start(bench.now)
    while not session.complete:
        bench.wait(0.25)
        session.tick(bench.now)
    assert [step.duration for _, step in bench.cues if step.label == "eyes_closed"] == [6]

    section = train(Job([takes.recording()])).section
    takes.choices = replace(takes.choices, hands_free=False)
    screen = scores(Results(Outcome({"distraction": section}, dwell=False, saved=True)), takes)
    warnings = [finding.text for finding in screen.findings if finding.tone == "warn"]
    assert any("of the time with closed eyes was caught" in finding.text for finding in screen.findings)
    if seen:
        assert (screen.title, warnings) == ("Ready to fly", [])
    else:
        assert screen.title == "Ready to fly, with a limit"
        assert warnings == ["The headset cannot see this for you: closing your eyes may not stop the drone."]
        assert screen.offers("redo", ("attention",))
