"""The real server and page in a real browser. All but the last test fly in virtual time."""

import math
import re
import shlex
import shutil
import subprocess
import zipfile
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from cockpit_stage import Stage, ask_until, photograph, see, serving

from heed_cockpit._lap import RECTANGLE
from heed_cockpit._progress import Run, keep, read_runs
from heed_cockpit.pilots import Pilot, default_pilot
from heed_node.errors import HeedError
from heed_node.testing.waiting import wait_until
from heed_recordings.course import Measures

pytestmark = pytest.mark.graph

PATIENCE_S = 180
NAME = "<img src=x> Zoë"


@pytest.fixture
def cockpit(page, probe, monkeypatch):
    """Open the page on a stage. However slow the machine, nothing is late unless a test makes it so."""
    from heed_cockpit import connection, keyboard, relay

    monkeypatch.setattr(connection, "STALEST_START_S", 600.0)
    monkeypatch.setattr(keyboard, "STALEST_VIEW_S", 600.0)
    monkeypatch.setattr(keyboard, "SILENCE_S", 600.0)
    monkeypatch.setattr(relay, "_UNWATCHED_S", 600.0)
    monkeypatch.setattr("heed_cockpit.server.CLOSE_TIMEOUT_S", 20.0)
    with ExitStack() as stack:

        def open_page(stage=None, **rig):
            if stage:
                stage.broadcast(probe.node)
            stack.enter_context(serving(relay.Relay(probe.node, **rig), page))

        yield open_page


def address_of(process):
    return process.stdout.readline().removeprefix("Cockpit: ").strip()


def press(page, key, element, text):
    ask_until(page, lambda: page.keyboard.press(key), element, text)


def test_every_refused_key_says_why(page, cockpit, monkeypatch):
    cockpit(stage := Stage(), pilot=NAME)
    see(page, "tags", NAME)
    see(page, "state", "Disarmed")
    press(page, "t", "notice", "Cannot take off. Arm first.")
    photograph(page, "refused")
    press(page, "w", "notice", "Cannot steer. Arm and take off first.")
    stage.rig.drone.set_fault("cut")
    stage.wait(1)
    press(page, "m", "notice", "Cannot arm. Drone link: No simulator answers")
    assert not re.search(r"\[|tello/", page.inner_text("#flight"))
    monkeypatch.setattr("heed_cockpit.connection.STALEST_START_S", -1.0)
    press(page, "m", "notice", "too late")


def test_keyboard_flight_stops_with_the_key_the_focus_or_the_page(page, cockpit, probe):
    from geometry_msgs.msg import TwistStamped

    sticks = probe.collect(TwistStamped, "teleop/cmd_vel")
    cockpit(stage := Stage())
    see(page, "help", "Hold a gesture to move")
    see(page, "tags", "NO HEADSET")
    ask_until(page, lambda: stage.rig.state.armed or page.locator("#arm.primary").click(), "state", "Ready")
    press(page, "t", "state", "Taking off")
    assert not page.locator("#open-pilots").is_visible()

    def is_sent(*wanted):
        return sticks and (sticks[-1].twist.linear.x, sticks[-1].twist.linear.y) == wanted

    def stops(key, stick, let_go):
        # A page that was held up lets go of its keys.
        wait_until(
            lambda: is_sent(*stick) or page.keyboard.up(key) or page.keyboard.down(key), key, PATIENCE_S
        )
        let_go()
        wait_until(lambda: is_sent(0, 0), "the stick to be centred", PATIENCE_S)

    stops("w", (0.5, 0), lambda: page.keyboard.up("w"))
    stops("a", (0, 0.5), lambda: page.evaluate("void dispatchEvent(new Event('blur'))"))
    stops("s", (-0.5, 0), page.close)
    wait_until(lambda: not probe.node.count_subscribers("myo/emg"), "the signals to be let go", PATIENCE_S)


@pytest.mark.parametrize("heard", [True, False])
def test_an_order_is_shown_as_done_only_once_the_drone_confirms_it(page, cockpit, tmp_path, heard):
    cockpit(stage := Stage())
    stage.take_off()
    if not heard:
        stage.rig.drone.set_fault("cut")
        stage.wait(1)
        see(page, "state", "Told to hover")
    stage.hold_key(1)
    see(page, "state", "Manual" if heard else "Keys not confirmed")
    see(page, "why", "Flying by keyboard" if heard else "Asked to fly by keyboard. The drone cannot be heard")
    press(page, "Backspace", "state", "Told to stop motors")
    stage.wait(4)
    see(page, "state", "Motors stopped" if heard else "Told to stop motors")
    photograph(page, f"stop-heard-{heard}")
    said, _ = stage.report(tmp_path)
    assert ("motors were stopped" in said, "was flown by keyboard" in said) == (heard, heard)
    assert said.count("did not confirm it") == (0 if heard else 2)


def test_a_forming_gesture_raises_no_alarm_and_a_dead_headset_is_no_distraction(
    page, cockpit, monkeypatch, tmp_path
):
    monkeypatch.setattr("heed_cockpit.relay.FORMING_S", 600.0)
    cockpit(stage := Stage(headset="sim"))
    stage.take_off()
    see(page, "gesture-name", "At rest")
    stage.rig.cue("left", 1.5)
    stage.wait(until=lambda: stage.rig.state.reason == "unknown_gesture")
    see(page, "gesture-name", "…")
    assert (page.inner_text("#state"), page.inner_text("#why")) == ("Hovering", "Waiting for a command.")
    monkeypatch.setattr("heed_cockpit.relay.FORMING_S", 0.0)  # it has gone on for too long
    see(page, "gesture-name", "Not a command")
    see(page, "why", "not a known one")
    stage.wait(4)

    stage.rig.world.spoilers["emotiv/eeg"] = lambda _: ()
    stage.wait(2)
    see(page, "attention-name", "Not known")
    del stage.rig.world.spoilers["emotiv/eeg"]
    stage.wait(until=lambda: stage.rig.state.reason == "distracted")
    see(page, "why", "The headset cannot tell yet")
    assert page.inner_text("#attention-name") == "Not known"
    photograph(page, "dead-headset")
    stage.wait(3)
    said, flight = stage.report(tmp_path)
    assert ("the headset could not tell" in said, "distracted" in said) == (True, False)
    assert "unknown_gesture" not in {span.cause for span in flight.states}

    stage.rig.cue("distracted", 5, "eyes_closed")
    stage.wait(until=lambda: stage.rig.state.reason == "distracted")
    see(page, "attention-name", "Distracted")
    see(page, "countdown", "Lands in")


def test_a_hands_free_landing_is_the_pilots_own(page, cockpit, tmp_path):
    cockpit(stage := Stage(mode="hands_free", headset="sim"))
    stage.take_off()
    see(page, "help", "Close your eyes and concentrate to take off or land.")
    page.locator("#altitude", has_text=re.compile(r"[01]\.\d m up")).wait_for()
    stage.rig.cue("takeoff_land", 4)
    stage.wait(until=lambda: stage.rig.state.reason == "distracted")
    see(page, "why", "Eyes closed: concentrate to")
    assert page.get_attribute("#banner", "data-tone") == "calm"
    photograph(page, "hands-free")
    stage.wait(until=lambda: stage.rig.state.state == "landing")
    see(page, "why", "The pilot asked to land.")
    stage.wait(until=lambda: stage.rig.state.state == "disarmed")
    said, _ = stage.report(tmp_path)
    assert ("The pilot asked to land." in said, "distracted" in said, "held it still" in said) == (
        True,
        False,
        False,
    )


def test_a_replay_a_simulation_and_a_headsets_limit_are_marked(page, cockpit, probe):
    from gesture_msgs.msg import Distraction, Gesture
    from std_msgs.msg import Float64, String

    cockpit()
    see(page, "state", "Starting")
    assert (page.inner_text("#tags"), page.locator("#practise").is_visible()) == ("NO DRONE YET", False)
    probe.node.create_publisher(Float64, "player/origin", 1)
    see(page, "tags", "REPLAY")
    probe.node.create_publisher(String, "sim/pilot", 1)
    see(page, "tags", "SIMULATED PILOT")
    gestures = probe.node.create_publisher(Gesture, "intent/gesture", 1)
    probe.node.create_timer(0.25, lambda: gestures.publish(Gesture(band_fits=False)))
    see(page, "notice", "The recorded armband does not sit as it did")
    verdicts = probe.node.create_publisher(Distraction, "intent/distraction", 1)
    probe.node.create_timer(0.25, lambda: verdicts.publish(Distraction(limit="Closed eyes may go unseen.")))
    see(page, "limit", "Closed eyes may go unseen.")


@pytest.mark.parametrize("decodes", [True, False], ids=["in the browser", "as on a tablet"])
def test_the_video_is_decoded_by_a_browser_that_can(page, cockpit, probe, decodes):
    from heed_sim.tello.airframe import Airframe
    from heed_sim.tello.camera import Camera
    from tello_bridge._frames import Framer
    from tello_bridge.decoder import Decoder
    from tello_bridge.publishers import DronePublishers

    bridge, camera, framer, decoder = DronePublishers(probe.node), Camera(), Framer(), Decoder()
    datagrams = [piece for _ in range(3) for piece in camera.shoot(Airframe(battery=50, z=1))]
    frames = [frame for piece in datagrams for frame in framer.feed(piece)]
    picture = [frame for piece in datagrams for frame in decoder.feed(piece)][-1].to_ndarray(format="bgr24")
    probe.node.create_timer(
        0.25, lambda: [*map(bridge._publish_frame, frames), bridge.publish_picture(picture)]
    )
    if not decodes:
        page.add_init_script("delete window.VideoDecoder")
    cockpit()
    page.locator("#camera:not([data-stale]) #video[width='480']").wait_for()
    pixel = page.evaluate("[...video.getContext('2d').getImageData(200, 120, 1, 1).data]")
    assert pixel[:3] == pytest.approx(picture[120, 200, ::-1].tolist(), abs=25)
    listeners = [probe.node.count_subscribers(topic) for topic in ("tello/h264", "tello/image_raw")]
    assert listeners == [decodes, not decodes]


def test_the_browser_decodes_a_real_drones_video_after_a_damaged_frame(page, cockpit, probe, datasets):
    from heed_sim.tello.camera import datagrams
    from tello_bridge._frames import Frame, Framer
    from tello_bridge.publishers import DronePublishers

    bridge, framer = DronePublishers(probe.node), Framer()
    stream = (datasets / "devices/tello/no-licence/php-tello_video.h264").read_bytes()
    key = next(frame for piece in datagrams(stream) for frame in framer.feed(piece) if frame.key)
    playing = [Frame(key.data[:40], key=True)]
    probe.node.create_timer(0.25, lambda: bridge._publish_frame(playing[-1]))
    page.add_init_script(
        "const { decode } = VideoDecoder.prototype;"
        "VideoDecoder.prototype.decode = function (c) { decode.call(this, c); document.title = 'fed'; }"
    )
    cockpit()
    wait_until(lambda: page.title() == "fed", "the damaged frame", PATIENCE_S)
    playing.append(key)
    page.locator("#camera:not([data-stale]) #video[width='960']").wait_for()
    assert probe.node.count_subscribers("tello/image_raw") == 0


@pytest.mark.parametrize("heard", [True, False])
def test_the_end_of_a_flight_is_told_and_not_taken_for_a_failure(page, probe, spawn, heard):
    from std_msgs.msg import Empty, String

    from heed_node import qos
    from heed_node.executables import node_command

    (stage := Stage()).broadcast(probe.node)
    probe.node.create_publisher(String, "recorder/path", qos.STATE).publish(String(data="/bags/today"))
    opened = probe.collect(Empty, "cockpit/opened", qos.STATE)
    node = spawn(node_command("heed_cockpit", "cockpit", {"pilot": "Ada"}), stdout=subprocess.PIPE, text=True)
    page.goto(address_of(node))
    wait_until(lambda: opened, "the word that a page is open", PATIENCE_S)
    stage.take_off()
    stage.rig.cue("left", 2)
    stage.wait(1.5)
    see(page, "state", "Left")
    if not heard:
        stage.rig.drone.set_fault("cut")
    stage.rig.shut_down()
    stage.wait(0.5)
    see(page, "why", "Heed is ending.")
    del stage.newest["supervisor/state"]
    see(page, "state", "On the ground" if heard else "No supervisor")
    if not heard:
        del stage.newest["tello/status"]
    node.terminate()
    see(page, "state", "Landed" if heard else "Landing not confirmed")
    see(page, "why", "The flight is over." if heard else "may still be in the air")
    assert re.search(
        r"In the air for \d+ s\s+Moves on the pilot's command: 1.*/bags/today",
        page.inner_text("#summary"),
        re.S,
    )
    assert ("Ada" in page.inner_text("#tags"), node.wait()) == (True, 0)
    press(page, "t", "notice", "Heed has ended")
    photograph(page, f"end-heard-{heard}")


def test_the_page_lists_and_changes_the_pilots(page, cockpit):
    for name in (NAME, "Ada"):
        shutil.copytree(Path(__file__).parent / "fixtures" / "profile-0.1", Pilot(name).profile)
    keep(Pilot("Ada"), Run(Measures(4, 4, 1.0, 25.0, 6.0, 1.1), "tilt"))
    cockpit(stage := Stage())
    see(page, "state", "Disarmed")

    def act(name, action, said):
        page.locator("#roster tr", has_text=name).get_by_text(action, exact=True).click()
        see(page, "pilots-said", said)

    page.get_by_role("button", name="Pilots").click()
    see(page, "roster", "gestures obeyed")
    act("Ada", "Choose", "Ada is the default pilot")
    act("Ada", "Rename", "")
    page.keyboard.type("Tom")  # which must neither take off nor arm
    page.keyboard.press("Enter")
    see(page, "pilots-said", "Ada is now Tom.")
    see(page, "roster", "tilt: finished 1 of 1, best 25.0 s")
    assert (default_pilot(), stage.rig.state.armed) == (Pilot("Tom"), False)
    act(NAME, "Remove", "can be restored")
    photograph(page, "pilots")
    act(NAME, "Restore", "is back")
    with page.expect_download() as download:
        act("Tom", "Export", "")
    assert "Tom/profile/profile.json" in zipfile.ZipFile(download.value.path()).namelist()
    stage.request("arm")
    page.locator("#pilots").wait_for(state="hidden")


@pytest.fixture
def few_snapshots(monkeypatch):
    """Drawing the course is most of what its tests cost."""
    monkeypatch.setattr("heed_cockpit.connection.SNAPSHOT_PERIOD_S", 0.5)


def open_course(page, stage, probe):
    poses = stage.publish_true_poses(probe.node)
    page.get_by_role("button", name="Practice course").click()
    see(page, "goal", "Take off to begin")
    wait_until(poses.get_subscription_count, "the page to follow the drone", PATIENCE_S)
    stage.take_off()
    stage.wait(1)


def fly_leg(page, stage, number):
    """Hold the movement that the page asks for, until the drone is well inside the ring."""
    movement, target = ("forward", "left", "backward", "right")[number - 1], RECTANGLE.targets[number - 1]
    see(page, "goal", f"Target {number} of 4")
    see(page, "directions", re.compile(rf"^\d\.\d m {movement}"))
    body = stage.rig.drone.firmware.body
    stage.rig.cue(movement, 9)
    stage.wait(9, until=lambda: math.dist((body.x, body.y, body.z), target) < 0.25)
    stage.rig.cue("hover", 1)
    stage.wait(1)


@pytest.mark.usefixtures("few_snapshots")
def test_a_run_of_the_course_is_scored_and_kept_beside_a_damaged_one(page, cockpit, probe):
    shutil.copytree(Path(__file__).parent / "fixtures" / "profile-0.1", Pilot(NAME).profile)
    (damaged := Pilot(NAME).folder / "practice" / "old.json").parent.mkdir()
    damaged.write_text('{"measures": {"tar')
    cockpit(stage := Stage(), pilot=NAME)
    open_course(page, stage, probe)
    see(page, "unkept", "old.json: is not valid JSON")
    for number in (1, 2, 3, 4):
        fly_leg(page, stage, number)
    see(page, "standings", "gesture: finished 1 of 1")
    (run,), _ = read_runs(Pilot(NAME))
    assert 5.6 / 0.4 < run.measures.time_s < 30  # the shortest way between the rings, at the pilot's speed
    assert page.inner_text("#outcome") == f"Finished in {run.measures.time_s:.1f} s"
    assert ("100% of targets on time" in page.inner_text("#measures"), run.mode) == (True, "gesture")
    assert (page.inner_text("#goal"), damaged.read_text()) == ("Target 1 of 4", '{"measures": {"tar')
    photograph(page, "course-finished")
    page.get_by_role("button", name="Leave course").click()
    page.locator("#course").wait_for(state="hidden")


@pytest.mark.usefixtures("few_snapshots")
def test_the_course_fits_between_the_hands_free_borders_and_goes_with_a_real_drone(page, cockpit, probe):
    from gesture_msgs.msg import DroneStatus

    cockpit(stage := Stage(mode="hands_free", headset="sim"))
    open_course(page, stage, probe)
    fly_leg(page, stage, 1)
    see(page, "goal", "Target 2 of 4")
    photograph(page, "course-hands-free")
    box, screen = page.locator("#course-map").bounding_box(), page.viewport_size
    assert min(box["width"], box["height"]) > screen["height"] / 3
    assert (box["x"] > screen["width"] / 5, box["y"] > screen["height"] / 5) == (True, True)
    stage.request("land")
    see(page, "outcome", "Reached 1 of 4")
    see(page, "standings", "hands-free: finished 0 of 1")
    see(page, "unkept", "only for a pilot")

    stage.newest["tello/status"] = lambda: DroneStatus(real=True, connected=True)
    see(page, "tags", "REAL DRONE")
    assert [page.locator(part).is_visible() for part in ("#practise", "#course", "#video")] == [0, 0, 1]


def test_a_calibrations_practice_flight_has_the_course_until_it_ends(probe):
    from gesture_msgs.msg import DroneStatus

    from heed_cockpit.calibration.desk import CalibrationDesk
    from heed_cockpit.calibration.plan import Choices
    from heed_node import qos

    probe.node.create_publisher(DroneStatus, "tello/status", qos.STATE).publish(DroneStatus(real=False))
    desk = CalibrationDesk(probe, Pilot(NAME), Choices(headset=False, simulated=True), print)
    wait_until(lambda: desk.snapshot(0.0)["practice"], "the offer", PATIENCE_S)
    desk.answer("course", ("open",))
    assert desk.snapshot(0.0)["practice"]["goal"] == "Take off to begin"
    desk.simulate(False)
    assert desk.snapshot(0.0)["practice"] == {"open": False}


def test_a_calibration_pauses_without_its_page_undoes_a_redo_and_shows_why_training_failed(
    page, probe, monkeypatch
):
    from heed_cockpit.calibration import training
    from heed_cockpit.calibration.desk import CalibrationDesk
    from heed_cockpit.calibration.plan import Choices
    from heed_sim.pilot.body import Pilot as Body

    class Failing:
        def __init__(self, _folder):
            self.stop = print

        def wait(self, _progress):
            raise HeedError("channel 3 is flat.")

    monkeypatch.setattr(training, "Trainer", Failing)
    monkeypatch.setattr("heed_cockpit.relay._UNWATCHED_S", 600.0)
    body, clock = Body(), [0.0]
    monkeypatch.setattr(probe.node, "now", lambda: clock[0])
    choices = Choices(
        headset=False, simulated=True, gestures=("up",), repetitions=3, spell=2.0, positions=True
    )
    desk = CalibrationDesk(probe, Pilot(NAME), choices, print)

    def wait(seconds):
        for _ in range(2 * seconds):
            clock[0] += 0.5
            for name, chunk in body.sense(clock[0], ("emg", "imu")).items():
                desk._signals.add(name, chunk)
            desk.tick()

    def reach(title):
        wait_until(lambda: desk.tick().title == title, title, PATIENCE_S)
        see(page, "title", re.compile(f"^{title}$"))

    def click(label, title):
        page.get_by_role("button", name=label).click()
        reach(title)

    with serving(desk, page) as close:
        wait(1)
        see(page, "tags", NAME)
        click("Go on", "Choose your gestures")
        see(page, "findings", "No gesture will take off")
        photograph(page, "choose")
        click("Use this one", "Gestures")
        page.keyboard.press("Space")
        reach("Up")
        wait(5)
        see(page, "title", "Arm a little higher")
        assert page.locator("#exhibit svg.drawing").is_visible()
        photograph(page, "position")

        address = page.url
        page.goto("about:blank")
        wait_until(lambda: desk.tick().title == "Paused", "a pause", PATIENCE_S)
        wait(10)
        page.goto(address)
        see(page, "text", "The page was closed")
        takes = desk.guide._session.takes
        click("Redo", "Gestures")
        see(page, "findings", "The earlier takes stay")
        photograph(page, "redo")
        page.get_by_role("button", name="Undo").click()
        wait_until(lambda: not desk.tick().findings, "the undo", PATIENCE_S)
        assert (list(takes.done), desk.guide._session.pending[0]) == ([0], 1)

        while desk.guide._session.pending:
            desk.answer("start", ())
            wait(1)
        wait(1)
        reach("Not fit to fly yet")
        see(page, "findings", "channel 3 is flat.")
        close()
        see(page, "title", "No connection")


@pytest.mark.rig
def test_from_no_profile_through_calibration_to_a_practice_flight(page, start_heed, tmp_path):
    from playwright.sync_api import TimeoutError as PageTimeout

    from heed_recordings.report.flight import read_flight

    patient = tmp_path / "patient.yaml"  # so that a busy machine's hovers do not end the practice
    rules = "hover_budget: 120.0, disarm_when_idle: 240.0, input_timeout: 2.0"
    patient.write_text(
        f"flight_supervisor: {{ros__parameters: {{{rules}}}}}\n"
        "tello_sim: {ros__parameters: {takeoff_time: 0.5, land_time: 0.5}}"
    )
    options = ["--mode", "hands-free", "--armband", "sim", "--headset", "none", "--params-file", patient]
    heed = start_heed("calibrate", NAME, *options, stdin=subprocess.DEVNULL)
    page.goto(address_of(heed))
    page.locator("#fit-eye:not([data-stale]) #eye[width='320']").wait_for()
    photograph(page, "fit-eye")
    onward = page.locator("#actions button", has_text=re.compile("Go on|Start|Carry on|Practise"))
    while "Practise" not in onward.inner_text():
        with suppress(PageTimeout):  # a busy machine pauses it, and changes the buttons
            onward.click(timeout=3000)
            page.locator("#target").wait_for(timeout=1000)
    photograph(page, "scores")
    onward.click()

    def fly():
        with suppress(PageTimeout):
            page.locator("#arm.primary, #takeoff.primary").click(timeout=2000)

    ask_until(page, fly, "state", re.compile("Taking off|Hovering"))
    page.locator("#camera:not([data-stale])").wait_for()
    photograph(page, "practice")
    page.get_by_role("button", name="Practice course").click()
    see(page, "directions", re.compile(r"^\d\.\d m forward"))  # from the simulator's own pose
    photograph(page, "course-live")
    page.get_by_role("button", name="End practice").click()
    page.get_by_role("button", name="Finish").click()
    see(page, "title", "Calibration finished")
    photograph(page, "finished")

    stdout, stderr = heed.communicate()
    (bag,) = Pilot(NAME).recordings.iterdir()
    assert (heed.returncode, stdout.splitlines()) == (
        0,
        [f"Recording: {bag}", f"Profile: {Pilot(NAME).profile}"],
    )
    flags = f"--mode hands-free --headset none --eye sim --params-file {patient}"
    assert f"Next: heed fly {shlex.quote(f'--profile={NAME}')} {flags}\n" in stderr
    flight = read_flight(bag)
    assert (flight.pilot, bool(flight.airborne)) == (NAME, True)
