"""The page in a real browser, against the real graph."""

import re
import subprocess
import time
from contextlib import suppress

import pytest

from heed_bringup.drone_log import DroneLog
from heed_cockpit.pilots import Pilot
from heed_node.testing.waiting import wait_until
from intent_classifiers.profile import Profile

pytestmark = [pytest.mark.graph, pytest.mark.rig]

ASKS = 50
TRAINING_MS = 240_000  # seconds of work, but minutes on a crowded machine


def see(page, element, text):
    page.locator(f"#{element}", has_text=text).wait_for()


def ask_until(page, state, ask):
    """The supervisor refuses while any input stutters, so this asks again, as a pilot would."""
    from playwright.sync_api import TimeoutError as PageTimeout

    for _ in range(ASKS):
        with suppress(PageTimeout):
            ask()
        with suppress(PageTimeout):
            page.locator("#state", has_text=re.compile(state)).wait_for(timeout=4000)
            return
    pytest.fail(
        f"asked for {state}, but the page says {page.inner_text('#state')}: {page.inner_text('#why')}"
    )


def arm_and_take_off(page, take_off):
    see(page, "state", "Disarmed")
    ask_until(page, "Ready", lambda: page.locator("#arm.primary").click(timeout=2000))
    ask_until(page, "Taking off|Hovering", take_off)
    see(page, "state", "Hovering")


def address_of(process):
    return process.stdout.readline().removeprefix("Cockpit: ").strip()


def test_from_no_profile_through_calibration_to_a_flight_with_a_distraction(
    page, start_heed, probe, tmp_path
):
    from gesture_msgs.msg import Cue
    from playwright.sync_api import TimeoutError as PageTimeout

    from heed_node import qos
    from heed_recordings.sources import read_recording

    name = "<img src=x> Zoë"
    options = "--armband sim --headset sim --gestures takeoff_land,up --repetitions 3 --spell 2"
    patient = tmp_path / "patient.yaml"  # so that a busy machine's hovers do not end the practice
    rules = "hover_budget: 120.0, disarm_when_idle: 240.0, input_timeout: 1.0"
    patient.write_text(f"flight_supervisor: {{ros__parameters: {{{rules}}}}}")
    heed = start_heed(
        "calibrate", name, *options.split(), "--params-file", patient, stdin=subprocess.DEVNULL, stderr=None
    )
    page.goto(address_of(heed))
    see(page, "tags", name)
    page.get_by_role("button", name="Go on").click()
    page.get_by_role("button", name="Use these 2").click()
    page.get_by_role("button", name="Start").click()
    see(page, "kicker", "Now")
    assert page.locator("#exhibit svg.drawing").is_visible()
    page.keyboard.press("Space")
    see(page, "title", "Paused")
    onward = page.locator("#actions button", has_text=re.compile("Start|Carry on|Finish"))
    while onward.inner_text(timeout=TRAINING_MS).startswith(("Start", "Carry on")):
        page.keyboard.press("Space")
        with suppress(PageTimeout):  # on a busy machine it may have paused itself again already
            page.get_by_role("button", name="Pause").wait_for(timeout=5000)
    see(page, "findings", "held out of training")
    assert page.inner_text("#title") == "Ready to fly", page.inner_text("#findings")
    page.get_by_role("button", name="Practise in the simulator").click()

    cues = probe.node.create_publisher(Cue, "cue", qos.STREAM)
    see(page, "tags", "SIMULATION")
    limit = Profile.load(Pilot.named(name).profile).manifest.distraction.limit
    assert limit  # spells of 2 s are too short to test closed eyes
    see(page, "limit", limit)
    arm_and_take_off(page, lambda: page.keyboard.press("t"))
    page.locator("#camera:not([data-stale])").wait_for()
    ask_until(page, "Up", lambda: cues.publish(Cue(label="up", duration=2.0)))
    cues.publish(Cue(label="distracted", variant="eyes_closed", duration=15.0))
    see(page, "why", "eyes")
    assert (page.inner_text("#state"), page.inner_text("#until")) == ("Hovering", "Lands in")
    page.keyboard.press("l")
    see(page, "state", "Landing")
    see(page, "state", "Disarmed")
    page.get_by_role("button", name="End practice").click()
    page.get_by_role("button", name="Finish").click()

    assert heed.wait(60) == 0
    pilot = Pilot.named(name)
    (bag,) = pilot.recordings.iterdir()
    assert heed.stdout.read().splitlines() == [f"Recording: {bag}", f"Profile: {pilot.profile}"]
    labels = [label.name for label in read_recording(bag).labels]
    assert (labels.count("takeoff_land"), labels.count("unknown")) == (3, 5)


def test_keyboard_flight_stops_with_the_key_the_focus_or_the_page(page, spawn, probe, tmp_path):
    from gesture_msgs.msg import Gesture, SupervisorState

    from heed_bringup.graph import drone_nodes
    from heed_bringup.rig import Rig
    from heed_node import qos
    from heed_node.executables import node_command
    from heed_node.stamps import header

    log = tmp_path / "drone.csv"
    states = probe.collect(SupervisorState, "supervisor/state", qos.STATE)
    for node in drone_nodes(Rig(drone_log=str(log))):
        quick = {"takeoff_time": 0.5, "land_time": 0.5} if node.executable == "tello_sim" else {}
        spawn(node_command(node.package, node.executable, {**node.parameters, **quick}))
    spawn(node_command("flight_supervisor", "flight_supervisor", {"headset": False, "hover_budget": 120.0}))
    cockpit = spawn(node_command("heed_cockpit", "cockpit", {}), stdout=subprocess.PIPE, text=True)

    def sticks():
        return [datagram for datagram in DroneLog.read(log).datagrams if datagram.movements is not None]

    def stops(key, movement, let_go):
        def flies():
            page.keyboard.up(key)  # a page that was held up lets go of its keys
            page.keyboard.down(key)
            time.sleep(0.3)
            return sticks()[-1].movements == {movement}

        wait_until(flies, f"the drone to fly {movement}")
        let_go()
        # For good, and not because a limit was met or the flight was ended.
        wait_until(lambda: not any(datagram.movements for datagram in sticks()[-15:]), "the drone to stop")
        wait_until(
            lambda: (states[-1].state, states[-1].suspended) == ("hovering", False), "the pilot's turn"
        )

    # A pilot at rest, so that the pre-flight checks pass.
    arm = probe.node.create_publisher(Gesture, "intent/gesture", qos.STREAM)
    resting = {"gesture": "hover", "command": "hover", "band_fits": True}
    probe.node.create_timer(0.05, lambda: arm.publish(Gesture(header=header(time.time()), **resting)))
    address = address_of(cockpit)
    wait_until(lambda: probe.node.count_subscribers("teleop/cmd_vel"), "the supervisor")
    assert probe.node.count_subscribers("tello/image_raw") == 0
    page.goto(address)
    see(page, "tags", "NO HEADSET")
    arm_and_take_off(page, lambda: page.locator("#takeoff.primary").click(timeout=2000))
    stops("w", "forward", lambda: page.keyboard.up("w"))
    stops("a", "left", lambda: page.evaluate("void dispatchEvent(new Event('blur'))"))
    stops("s", "backward", page.close)
    wait_until(lambda: probe.node.count_subscribers("tello/image_raw") == 0, "the video to be let go")
