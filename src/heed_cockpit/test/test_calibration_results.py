"""Each kind of calibration is recorded and trained once. The other tests go on from its takes and models."""

import shutil
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import psutil
import pytest
from cockpit_bench import SHORT, Bench

from heed_cockpit._attention import hands_free_profile
from heed_cockpit._roster import entries
from heed_cockpit.calibration import trainer, training
from heed_cockpit.calibration.guide import Phase
from heed_cockpit.calibration.plan import TILTS, Choices
from heed_cockpit.calibration.readiness import Steering
from heed_cockpit.calibration.results import Results, scores
from heed_cockpit.calibration.session import Session
from heed_cockpit.calibration.takes import Takes
from heed_cockpit.calibration.trainer import Trainer
from heed_cockpit.calibration.training import Outcome
from heed_cockpit.pilots import Pilot, default_pilot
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

HANDS_FREE = Choices(hands_free=True, repetitions=3, spell=3.0, simulated=True)
GAZE_ALONE = replace(HANDS_FREE, headset=False)
TILT = replace(SHORT, tilt=True, spell=2.0, positions=True)


@contextmanager
def learning(learn=trainer._learn):
    """In this process, where the libraries are loaded already."""
    with pytest.MonkeyPatch.context() as patch:
        stand_in = lambda folder: SimpleNamespace(wait=lambda tell: learn(folder, tell), stop=print)  # noqa: E731
        patch.setattr(training, "Trainer", stand_in)
        yield


def calibrated(choices, ignored=(), name="me"):
    bench = Bench(choices, name)
    bench.ignored = set(ignored)
    bench.begin()
    with learning():
        bench.finish()
    return bench


def recorded_once(choices, scratch):
    with isolation(scratch):
        return calibrated(choices).guide._session.takes.folder


@pytest.fixture(scope="module")
def tilt(tmp_path_factory):
    """The folder of its takes, with the profile that they gave."""
    return recorded_once(TILT, tmp_path_factory.mktemp("tilt"))


@pytest.fixture(scope="module")
def hands_free(tmp_path_factory):
    return recorded_once(HANDS_FREE, tmp_path_factory.mktemp("hands-free"))


def about_to_train(folder, name="me"):
    shutil.copytree(folder, Pilot.named(name).folder / folder.name)
    bench = Bench(Takes.unfinished(folder).choices, name, origin=5000.0)
    bench.wait(1)
    bench.answer("resume")
    return bench


def scored(folder, name="me", change=lambda manifest: manifest):
    """A calibration at its scores, which `change` may have made other than they were."""
    bench, profile = about_to_train(folder, name), Profile.load(folder / trainer.RESULT)
    with learning(lambda *_: replace(profile, manifest=change(profile.manifest))):
        bench.finish()
    return bench


def with_part(part, **fields):
    return lambda manifest: replace(manifest, **{part: replace(getattr(manifest, part), **fields)})


def labels(bench):
    return [action.label for action in bench.screen.actions]


def warnings(screen):
    return [finding.text for finding in screen.findings if finding.tone == "warn"]


def test_a_finished_calibration_leaves_only_its_profile(tilt):
    bench = scored(tilt)
    assert (bench.screen.title.startswith("Ready to fly"), labels(bench)[0]) == (
        True,
        "Practise in the simulator",
    )
    bench.guide.close()
    assert sorted(path.name for path in bench.pilot.folder.iterdir()) == ["profile", "profile.tilt"]
    (entry,) = entries()
    assert (entry.modes, entry.scores["gestures obeyed"] > 0.6) == (("gesture", "tilt"), True)


def test_finishing_clears_away_only_earlier_tries_at_the_same_calibration(tilt):
    folder = Pilot.named("me").folder
    for name, repetitions in (("unfinished-tilt-2", 3), ("unfinished-tilt-3", 4)):
        Takes.begin(folder / name, replace(TILT, repetitions=repetitions), folder)
        shutil.copy(tilt / "000.npz", folder / name)
    scored(tilt).guide.close()
    assert [path.name for path in folder.glob("unfinished*")] == ["unfinished-tilt-3"]
    later = Bench(TILT)
    later.wait(1)
    assert [action.name for action in later.screen.actions] == ["next", "resume"]


def test_only_the_first_real_pilot_becomes_the_default(tilt):
    scored(tilt, "simulated")
    for name in ("first", "second"):
        scored(tilt, name, lambda manifest: replace(manifest, simulated=False))
        assert default_pilot() == Pilot("first")


def test_a_tilt_calibration_knows_the_loose_hand_on_a_tilted_arm(tilt):
    cues = [*(("hover", way) for way in TILTS), ("takeoff_land", "")]
    another_day = Body(seed=1)
    for index, cue in enumerate(cues):
        another_day.do(Span(4 * index + 2, 2.0, *cue))
    signals = another_day.sense(4 * len(cues), ("emg", "imu"))
    decisions = timeline(Profile.load(tilt / trainer.RESULT), Recording(signals))
    held = [
        {row["gesture"] for row in decisions if 3.5 < row["time"] - 4 * index < 4}
        for index in range(len(cues))
    ]
    assert held == [{label} for label, _ in cues]


def test_a_refit_adapts_the_gestures_and_keeps_the_rest(tilt):
    scored(tilt).guide.close()
    before = Profile.load(Pilot("me").profile).manifest
    refit = calibrated(replace(SHORT, refit=True))
    after = Profile.load(refit.guide._session.takes.folder / trainer.RESULT).manifest
    assert (after.gesture.band != before.gesture.band, after.distraction) == (True, before.distraction)
    assert refit.guide.results.sections.keys() == {"gesture"}

    assert refit.guide.results.flyable


def test_a_poor_result_costs_a_good_profile_nothing_and_its_weak_gestures_can_be_redone(tilt):
    scored(tilt).guide.close()
    before = Profile.load(Pilot("me").profile).manifest
    bench = scored(
        tilt, change=with_part("gesture", too_poor=True, weak=("up",), findings=("takeoff_land lost.",))
    )
    assert (bench.screen.title, Profile.load(bench.pilot.profile).manifest) == ("Not fit to fly yet", before)
    assert "earlier profile was better" in bench.screen.text
    assert "take off / land lost." in warnings(bench.screen)
    assert (labels(bench)[0].startswith("Redo the weak"), labels(bench)[-1]) == (True, "Finish")
    bench.answer("redo", "up")
    assert [tile.name for tile in bench.screen.tiles] == ["hover", "up"]
    assert len(Takes.unfinished(bench.guide._session.takes.folder).done) == len(Takes.unfinished(tilt).done)
    bench.answer("undo")
    assert bench.screen.title == "Not fit to fly yet"  # at once, with no training


@pytest.mark.parametrize("gestures_first", [True, False])
def test_each_mode_keeps_its_own_model_of_attention(tilt, hands_free, gestures_first):
    for folder in (tilt, hands_free) if gestures_first else (hands_free, tilt):
        scored(folder).guide.close()
    profile = Profile.load(Pilot("me").profile)
    of_gestures, of_gaze = (Profile.load(folder / trainer.RESULT) for folder in (tilt, hands_free))
    assert of_gestures.manifest.distraction != of_gaze.manifest.distraction
    assert profile.manifest == replace(of_gestures.manifest, concentration=of_gaze.manifest.concentration)
    assert hands_free_profile(profile).manifest.distraction == of_gaze.manifest.distraction
    retrained = replace(profile, manifest=of_gestures.manifest)
    assert hands_free_profile(retrained) is retrained


@pytest.mark.parametrize(
    ("caught", "false_flags", "gesture", "warning"),
    [
        (0.9, 0.0, "takeoff_land", ""),
        (0.3, 0.0, "takeoff_land", "Only 30% of your distraction was caught"),
        (1.0, 0.3, "takeoff_land", "The drone will often stop"),
        (0.9, 0.0, "hover", "No gesture will take off"),
    ],
)
def test_ready_is_green_only_with_nothing_to_warn_of(tilt, caught, false_flags, gesture, warning):
    manifest = Profile.load(tilt / trainer.RESULT).manifest
    shares = {"flagged_while_distracted": caught, "flagged_while_attentive": false_flags}
    sections = {
        "distraction": replace(manifest.distraction, scores=shares, limit="", too_poor=False),
        "gesture": replace(manifest.gesture, commands={"takeoff_land": gesture}),
    }
    screen = scores(Results(Outcome(sections, dwell=True, saved=True)), Takes.unfinished(tilt))
    assert (screen.title, screen.tone) == (
        ("Ready to fly, with a limit", "warn") if warning else ("Ready to fly", "good")
    )
    assert [text[: len(warning)] for text in warnings(screen)] == [warning] * bool(warning)


def test_hands_free_fits_the_gaze_and_checks_readiness(hands_free):
    bench = scored(hands_free)
    assert len(bench.fixations) == 9
    for pupil_x, pupil_y, x, y in bench.fixations:
        assert (pupil_x, pupil_y) == pytest.approx((100 * x, 50 * y), abs=2)
    assert (bench.screen.title, labels(bench)[0]) == ("One check to go", "Check readiness")

    bench.answer("check")
    bench.wait(1)
    assert bench.screen.text == "Starting the simulator."
    bench.steered = Steering("centre", "B", eyes_closed=False, concentrating=False)
    titles = set()
    while bench.guide.phase is Phase.READINESS:
        titles.add(bench.screen.title)
        bench.wait(1, tick=1)
    assert titles >= {"Up", "Down", "Rotate left", "Rotate right", "Switch mode", "Take off", "Too slow"}
    assert bench.screen.findings[0].text.startswith("Readiness check failed: 0 of 10")
    assert not bench.simulating


def test_a_dwell_is_offered_where_concentration_cannot_be_told_from_rest():
    bench = calibrated(HANDS_FREE, ignored={"concentrating", "resting"})
    assert "dwell" in bench.screen.text
    assert labels(bench)[0] == "Use a dwell, and check readiness"
    assert bench.screen.offers("redo", ("concentration",))

    refit = Bench(replace(HANDS_FREE, refit=True))
    refit.begin()
    assert refit.finish() < 20
    assert (len(refit.fixations), labels(refit)[0]) == (9, "Use a dwell, and check readiness")


def test_with_no_headset_the_gaze_alone_makes_a_profile_that_clicks_by_dwell():
    bench = calibrated(GAZE_ALONE)
    assert labels(bench)[0] == "Use a dwell, and check readiness"
    manifest = Profile.load(bench.pilot.profile).manifest
    assert (manifest.sections, manifest.simulated) == ({}, True)


def test_a_practice_flight_starts_the_simulator_and_ends_at_the_scores():
    def fail(_running):
        raise HeedError("no simulator today.")

    bench = calibrated(GAZE_ALONE)
    bench.answer("practice")
    assert (bench.screen.exhibit, bench.simulating) == ("flight", True)
    bench.answer("back")
    assert (bench.screen.title, bench.simulating) == ("One check to go", False)
    bench.guide._see_page(True)
    bench.answer("check")
    bench.guide._see_page(False)
    assert (bench.screen.title, bench.simulating) == ("One check to go", False)
    bench.simulate = fail
    bench.answer("practice")
    assert bench.screen.findings[0].text == "no simulator today."
    bench.answer("quit")
    assert bench.guide.finished


def test_a_training_that_fails_says_why_and_keeps_the_takes(hands_free):
    Pilot("me").profile.mkdir(parents=True)
    (Pilot("me").profile / "notes.txt").write_text("mine")
    bench = scored(hands_free)
    assert "is not a profile" in bench.screen.findings[0].text
    bench.guide.close()
    assert (bench.pilot.profile / "notes.txt").exists()
    again = Bench(HANDS_FREE)
    again.wait(1)
    assert again.screen.offers("resume", ())


def in_training(folder):
    """A calibration, and its trainer's process."""
    bench = about_to_train(folder)
    bench.do_trials()

    def trainers():
        children = psutil.Process().children()
        return [
            child for child in children if Trainer.__module__ in child.as_dict(["cmdline"], ())["cmdline"]
        ]

    (process,) = wait_until(trainers, "the trainer")
    return bench, process


def test_a_trainer_that_is_killed_is_reported_and_costs_no_take(hands_free):
    bench, process = in_training(hands_free)
    process.kill()
    bench.finish()
    assert "training stopped with status -9" in bench.screen.findings[0].text
    bench.guide.close()
    assert bench.guide.resumable


def test_leaving_during_the_training_ends_it_and_saves_no_profile(hands_free):
    bench, process = in_training(hands_free)
    bench.guide.close()
    assert (process.is_running(), bench.pilot.profile.exists(), bench.guide.resumable) == (False, False, True)


def test_the_trainers_process_tells_its_progress_and_gives_the_same_profile(hands_free, tmp_path):
    folder = shutil.copytree(hands_free, tmp_path / "takes", ignore=shutil.ignore_patterns(trainer.RESULT))
    shares = []
    profile = Trainer(folder).wait(lambda _doing, share: shares.append(share))
    assert (profile.manifest, shares[-1]) == (Profile.load(hands_free / trainer.RESULT).manifest, 1)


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
    assert any("of the time with closed eyes was caught" in finding.text for finding in screen.findings)
    if seen:
        assert (screen.title, warnings(screen)) == ("Ready to fly", [])
    else:
        assert screen.title == "Ready to fly, with a limit"
        assert (
            warnings(screen)[0]
            == "The headset cannot see this for you: closing your eyes may not stop the drone."
        )
        assert screen.offers("redo", ("attention",))
