"""The bridge's sockets, through djitellopy, against the simulator on loopback."""

import gc
import socket
import threading
import time
from contextlib import closing
from dataclasses import replace

import pytest

from heed_node.errors import HeedError
from heed_node.health import Level
from heed_node.network import LOOPBACK, free_port
from heed_node.testing.waiting import wait_until
from heed_sim.tello.server import Server
from heed_sim.tello.settings import SimSettings
from tello_bridge import udp
from tello_bridge.bridge import Bridge
from tello_bridge.checks import check_drone, check_ports
from tello_bridge.heartbeat import Heart, Stethoscope
from tello_bridge.link import Link
from tello_bridge.phase import Phase
from tello_bridge.settings import BridgeSettings, LinkSettings
from tello_bridge.video import Video


@pytest.fixture
def ports():
    return {f"{name}_port": free_port() for name in ("command", "state", "video")}


@pytest.fixture
def settings(ports):
    return LinkSettings(**ports)


@pytest.fixture
def server(ports):
    with closing(Server(SimSettings(**ports, blind_on_ground=False))) as running:
        yield running


@pytest.fixture
def link(settings):
    with closing(Link(settings)) as opened:
        yield opened


def test_only_naming_the_real_drone_resolves_to_an_address_off_this_machine():
    assert (LinkSettings().address, LinkSettings().local_host) == ((LOOPBACK, 8889), LOOPBACK)
    assert LinkSettings(host="localhost").address == (LOOPBACK, 8889)
    assert LinkSettings(drone="tello").address == ("192.168.10.1", 8889)
    assert LinkSettings(drone="tello", host=LOOPBACK).local_host == LOOPBACK
    with pytest.raises(HeedError, match="drone:=tello"):
        LinkSettings(host="192.168.10.1")
    with pytest.raises(HeedError, match="no IPv4 address"):
        LinkSettings(host="tello.local")


def test_only_a_real_drone_is_held_to_the_wall_clock():
    cases = [{}, {"drone": "tello"}, {"drone": "tello", "allow_replay": True}]
    assert [BridgeSettings(**case).wall_clock_only for case in cases] == [False, True, False]


def test_every_command_is_one_datagram_and_the_library_adds_nothing(settings, capfd, caplog):
    threads = threading.active_count()
    commands = ["takeoff", *(f"rc 0 {stick} 0 0" for stick in (50, 0, 50, 0))]
    with udp.listen(settings, settings.command_port) as drone:
        link = Link(settings)
        for command in commands:
            link.send(command)
        assert threading.active_count() == threads
        del link
        gc.collect()
        assert [datagram.decode() for datagram in udp.waiting(drone, settings)] == commands
    assert (capfd.readouterr().err, caplog.records) == ("", [])


def test_a_send_that_fails_is_counted(link):
    link.close()
    link.send("land")
    assert link.unsent == 1


def test_a_taken_port_is_named(settings):
    assert check_ports(settings).level is Level.OK
    with udp.listen(settings, settings.state_port):
        with pytest.raises(HeedError, match=f"UDP port {settings.state_port}"):
            Link(settings)
        for health in (check_ports(settings), check_drone(settings)):
            assert (health.level, str(settings.state_port) in health.message) == (Level.ERROR, True)


def test_only_the_drone_is_heard(settings):
    with udp.listen(settings, settings.state_port) as listener:
        for host in ("127.0.0.2", LOOPBACK):
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                sender.bind((host, 0))
                sender.sendto(host.encode(), (LOOPBACK, settings.state_port))
        assert wait_until(lambda: list(udp.waiting(listener, settings)), "a datagram") == [b"127.0.0.1"]


def test_junk_is_counted_and_state_keeps_coming(settings, server):
    server.simulator.set_fault("junk")
    with closing(Bridge(settings, time.monotonic())) as bridge:
        assert bridge.health(time.monotonic())["link"].level is Level.ERROR

        def health_once_fit():
            now = time.monotonic()
            fresh = bridge.tick(now) and bridge.flight.connection.fit(now)
            return fresh and bridge.link.skipped > 4 and bridge.health(now)

        health = wait_until(health_once_fit, "junk, then state")
    assert health["link"].values["skipped_datagrams"] > 4
    assert (health["link"].message, health["battery"].message) == ("Connected.", "100%")


def test_a_missing_guardian_is_a_warning_even_before_the_drone_answers(settings):
    with closing(Bridge(settings, now=0)) as bridge:
        bridge.tick(0)
        missing = bridge.health(0)["guardian"]
        assert (missing.level, "Start tello_guardian" in missing.message) == (Level.WARN, True)
        with closing(Stethoscope(settings)) as stethoscope:
            assert bridge.health(0)["guardian"].level is Level.OK
            assert list(stethoscope.beats()) == []
        assert bridge.health(0)["guardian"] == missing


def test_a_guardian_that_hangs_holds_no_beat_up_and_counts_as_missing(settings):
    with closing(Heart(settings)) as heart, closing(Stethoscope(settings)) as stethoscope:
        for _ in range(2000):
            heart.beat(Phase.FLYING)
        assert not heart.heard()
        assert set(stethoscope.beats()) == {Phase.FLYING}
        heart.beat(Phase.FLYING)
        assert heart.heard()


def test_the_guardian_hears_a_bridge_only_once_that_knows_the_drone(settings, server):
    with closing(Stethoscope(settings)) as stethoscope, closing(Bridge(settings, time.monotonic())) as bridge:
        bridge.tick(time.monotonic())
        assert list(stethoscope.beats()) == []
        wait_until(lambda: bridge.tick(time.monotonic()), "state")
        assert list(stethoscope.beats()) == [Phase.LANDED]
        with pytest.raises(HeedError, match="guardian already"):
            Stethoscope(settings)


def test_checking_the_drone(settings, server):
    assert check_drone(settings, timeout=30).message == "The drone answers; its battery is at 100%."
    server.simulator.firmware.body.battery = 5
    wait_until(lambda: check_drone(settings, timeout=30).level is Level.WARN, "the low battery")
    blocked = replace(settings, command_port=free_port(), state_port=free_port())
    with closing(Server(SimSettings(command_port=blocked.command_port, state_port=free_port()))):
        wait_until(lambda: "firewall" in check_drone(blocked, timeout=0.2).message, "the firewall's blame")
    absent = replace(blocked, drone="tello", host=LOOPBACK, command_port=free_port())
    assert "No Tello answers" in check_drone(absent, timeout=0.2).message


def keep_ticking(video, condition, what, wanted=True):
    wait_until(lambda: video.tick(time.monotonic(), wanted=wanted, may_send=True) or condition(), what)


def test_video_runs_only_while_it_is_wanted(settings, server, link):
    link.send("command")
    pictures = []
    with closing(Video(settings, link.send, pictures.append)) as video:
        assert "nobody" in video.health(time.monotonic()).message
        keep_ticking(video, lambda: video.health(time.monotonic()).message == "Streaming.", "pictures")
        assert pictures[0].shape == (360, 480, 3)
        keep_ticking(video, lambda: not server.simulator.firmware.streaming, "streamoff", wanted=False)
        wait_until(
            lambda: "video" not in [thread.name for thread in threading.enumerate()], "decoding to end"
        )


def test_video_for_a_browser_is_passed_on_and_not_decoded(settings, server, link):
    link.send("command")
    pictures, frames = [], []
    with closing(Video(settings, link.send, pictures.append, frames.append)) as video:
        wait_until(
            lambda: video.tick(time.monotonic(), wanted=True, may_send=True, decode=False) or len(frames) > 2,
            "frames",
        )
    assert (pictures, frames[0].key, frames[1].key) == ([], True, False)


@pytest.mark.parametrize("drone", ["sim", "tello"])
def test_the_firewall_is_blamed_only_for_a_real_drone_that_has_had_time(settings, drone):
    with closing(Video(replace(settings, drone=drone, host=LOOPBACK), [].append, print)) as video:
        video.tick(0.0, wanted=True, may_send=False)
        video.tick(100.0, wanted=True, may_send=True)
        assert video.health(101.0).level is Level.OK
        assert ("firewall" in video.health(110.0).message) == (drone == "tello")


def test_a_slow_viewer_gets_the_newest_picture(settings):
    from heed_sim.tello.airframe import Airframe
    from heed_sim.tello.camera import Camera

    camera, pictures, free = Camera(), [], threading.Event()

    def show(picture):
        pictures.append(picture)
        free.wait()

    with closing(Video(settings, [].append, show)) as video, udp.listen(settings, udp.ANY_PORT) as drone:
        video.tick(time.monotonic(), wanted=True, may_send=False)
        for yaw in (0, 0, 0, 1.57):
            for piece in camera.shoot(Airframe(battery=50, z=1, yaw=yaw)):
                drone.sendto(piece, (LOOPBACK, settings.video_port))
            wait_until(lambda: pictures, "the first picture")
        free.set()
        wait_until(lambda: len(pictures) > 1, "the next picture")
    assert [picture[150, 200].argmax() for picture in pictures] == [2, 1]  # the red wall, then the green


def test_video_trouble_is_named_and_outlived(settings, server, link):
    def show(_picture):
        raise RuntimeError("no OpenCV")

    def says(text):
        return lambda: text in video.health(time.monotonic()).message

    link.send("command")
    with closing(Video(settings, link.send, show)) as video:
        with udp.listen(settings, settings.video_port):
            keep_ticking(video, says(f"UDP port {settings.video_port}"), "the port to be named")
        video.tick(time.monotonic(), wanted=False, may_send=True)
        keep_ticking(video, says("no OpenCV"), "the failure to be named")


@pytest.mark.graph
def test_frames_and_phases_follow_ros():
    from gesture_msgs.msg import DroneStatus
    from scipy.spatial.transform import Rotation

    from tello_bridge.messages import mount_transforms

    def turned(mount, axis):
        q = mount.transform.rotation
        return Rotation.from_quat([q.x, q.y, q.z, q.w]).apply(axis)

    camera, range_finder = mount_transforms(0)
    assert turned(camera, (0, 0, 1)) == pytest.approx((1, 0, 0), abs=1e-9)
    assert turned(camera, (1, 0, 0)) == pytest.approx((0, -1, 0), abs=1e-9)
    assert turned(range_finder, (1, 0, 0)) == pytest.approx((0, 0, -1), abs=1e-9)
    assert [getattr(DroneStatus, phase.name) for phase in Phase] == list(Phase)


def test_the_doctor_and_every_later_bridge_are_answered_by_one_drone(settings, server):
    assert check_drone(settings, timeout=30).level is Level.OK
    for _ in range(2):
        with closing(Bridge(settings, time.monotonic())) as bridge:

            def answered(bridge=bridge):
                return bridge.tick(time.monotonic()) and bridge.flight.connection.sdk

            assert wait_until(answered, "a reply") == "2.0"


def test_the_doctor_names_a_drone_that_replies_to_another_program(settings, server):
    with udp.listen(settings, udp.ANY_PORT) as other:
        other.sendto(b"command", settings.address)
        wait_until(lambda: list(udp.waiting(other, settings)), "its reply")
        wait_until(lambda: "off and on" in check_drone(settings, timeout=0.5).message, "the remedy")


def test_a_guardian_borrows_the_bridges_port_and_nobody_else_can(settings):
    def who_hears(*listeners):
        with udp.listen(settings, udp.ANY_PORT) as drone:
            drone.sendto(b"ok", (LOOPBACK, settings.state_port))
        return wait_until(lambda: [each for each in listeners if list(udp.waiting(each, settings))], "it")

    with udp.claim(settings) as frozen:
        with pytest.raises(HeedError, match="Close the other Tello program"):
            udp.claim(settings)
        with closing(udp.Loan(settings)) as loan:
            assert who_hears(frozen, loan.socket) == [loan.socket]
            with udp.claim(settings) as restarted:
                assert who_hears(frozen, loan.socket, restarted) == [restarted]
        assert who_hears(frozen) == [frozen]


def test_a_frozen_guardian_is_missed_within_half_a_second_of_beats(settings):
    with closing(Heart(settings)) as heart, closing(Stethoscope(settings)):
        for _ in range(11):
            assert heart.heard()
            heart.beat(Phase.LANDED)
        assert not heart.heard()
