"""The simulated Tello, as a client sees it."""

import csv
import math
import socket
import time
from contextlib import closing

import pytest

from heed_node.errors import HeedError
from heed_node.network import LOOPBACK, free_port
from heed_sim.tello.airframe import Airframe
from heed_sim.tello.camera import PALETTE, render
from heed_sim.tello.radio import Datagram
from heed_sim.tello.server import Server
from heed_sim.tello.settings import SimSettings
from heed_sim.tello.simulator import Simulator

ME = (LOOPBACK, 4000)


class Client:
    def __init__(self, **settings):
        self.now = 0.0
        self.heard, self.states = [], []
        self.sim = Simulator(SimSettings(**settings), self.now, self.heard.append)
        self.body = self.sim.firmware.body

    def say(self, command, wait=0.1):
        """The replies that come within `wait` seconds."""
        if command:
            self.sim.receive(self.now, Datagram(command.encode(), ME))
        replies = []
        for _ in range(round(wait / 0.05)):
            for datagram in self.sim.step(self.now):
                (replies if datagram.peer == ME else self.states).append(datagram.data.decode("latin-1"))
            self.now += 0.05
        return replies


@pytest.fixture
def airborne():
    client = Client()
    client.say("command")
    assert client.say("takeoff", wait=8.6) == []
    assert client.say("", wait=0.3) == ["ok"]
    return client


def test_nothing_happens_before_command():
    client = Client()
    assert (client.say("takeoff", wait=5), client.states, client.body.z) == ([], [], 0)
    assert client.say("command", wait=2) == ["ok"]
    assert len(client.states) == pytest.approx(20, abs=1)
    assert client.states[0].endswith("agz:-1000.00;\r\n")


@pytest.mark.parametrize(
    ("sdk", "reply", "start"),
    [(13, "unknown command: sdk?", "pitch:"), (20, "20", "mid:-1"), (30, "30", "mid:-2")],
)
def test_versions(sdk, reply, start):
    client = Client(sdk=sdk)
    client.say("command")
    assert client.say("sdk?") == [reply]
    assert client.states[0].startswith(start)


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("takeoff", "error"),
        ("battery?", "5\r\n"),
        ("land", "error Motor stop"),
        ("forward 50", "error Motor stop"),
        ("forward 10", "out of range"),
        ("rc 0 101 0 0", "out of range"),
        ("keepalive", "unknown command: keepalive"),
    ],
)
def test_replies_on_the_ground_with_a_flat_battery(command, reply):
    client = Client(battery=5)
    client.say("command")
    assert client.say(command) == [reply]


@pytest.mark.parametrize(
    ("sticks", "change", "reading"),
    [
        ("0 100 0 0", (2, 0, 0, 0), "vgx:7;"),
        ("50 0 0 0", (0, -1, 0, 0), "vgy:4;"),
        ("0 0 50 0", (0, 0, 1, 0), "vgz:-5;"),
        ("0 0 0 100", (0, 0, 0, -2), "yaw:115;"),
    ],
)
def test_sticks_hold_until_replaced(airborne, sticks, change, reading):
    assert airborne.say(f"rc {sticks}", wait=2) + airborne.say("rc 0 0 0 0", wait=2) == []
    body = airborne.body
    assert (body.x, body.y, body.z - 1, body.yaw) == pytest.approx(change, abs=0.02)
    assert any(reading in state for state in airborne.states)


def test_moves_reply_when_they_are_over_and_follow_the_heading(airborne):
    assert airborne.say("ccw 90", wait=1) == []
    assert airborne.say("up 20", wait=4) == ["error Not joystick", "ok"]
    assert airborne.say("forward 50", wait=2) + airborne.say("", wait=0.3) == ["ok"]
    assert airborne.say("up 500") + airborne.say("stop", wait=3) == ["ok"]
    assert (airborne.body.x, airborne.body.y, airborne.body.z) == pytest.approx((0, 0.5, 1), abs=0.03)


def test_it_lands_by_itself_after_15_silent_seconds(airborne):
    airborne.say("rc 0 0 0 0", wait=14.9)
    assert airborne.body.z == pytest.approx(1)
    assert airborne.say("", wait=4.5) == []
    assert not airborne.sim.firmware.flying
    assert airborne.body.battery == pytest.approx(96.4, abs=0.1)


@pytest.mark.parametrize(("command", "seconds", "replies"), [("land", 4.3, ["ok"]), ("emergency", 0.1, [])])
def test_coming_down(airborne, command, seconds, replies):
    assert airborne.say(command, wait=seconds) == replies
    assert airborne.body.z == 0


def test_faults(airborne):
    def answers(fault):
        airborne.sim.set_fault(fault)
        return [reply for _ in range(200) for reply in airborne.say("wifi?", wait=0.05)]

    assert answers("cut") == []
    assert "wifi?" not in airborne.heard
    assert len(answers("lossy")) == pytest.approx(98, abs=20)
    junk = answers("junk")
    assert (len(junk), junk.count("90\r\n")) == pytest.approx((400, 200), abs=2)
    assert len(answers("late")) == pytest.approx(180, abs=2)
    with pytest.raises(HeedError, match="Did you mean 'lossy'"):
        airborne.sim.set_fault("losy")


@pytest.mark.parametrize(("yaw", "channel"), [(0, 0), (math.pi / 2, 1), (-math.pi / 2, 2)])
def test_each_wall_has_its_colour_wherever_the_drone_is(yaw, channel):
    for z in (0, 1, 50):
        picture = PALETTE[render(Airframe(battery=50, z=z, yaw=yaw))]
        assert picture[180 if z else 170, 240].argmax() == channel


def test_the_server_logs_every_datagram_as_one_line(tmp_path):
    settings = SimSettings(command_port=free_port(), state_port=free_port(), log=str(tmp_path / "log.csv"))
    started = time.time()
    with closing(Server(settings)), socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(30)
        for datagram in (b'\xcc,"\n', b"command"):
            client.sendto(datagram, (LOOPBACK, settings.command_port))
        assert client.recv(100) == b"ok"
        rows = list(csv.DictReader((tmp_path / "log.csv").read_text().splitlines()))
        with pytest.raises(HeedError, match=f"UDP port {settings.command_port}"):
            Server(settings)
    assert [row["command"] for row in rows] == ['\\xcc,"\\n', "command"]
    assert started <= float(rows[0]["time"]) <= time.time()


def test_bad_settings_are_named(tmp_path):
    with pytest.raises(HeedError, match="cannot be written"):
        Server(SimSettings(command_port=free_port(), log=str(tmp_path)))
    with pytest.raises(HeedError, match="13, 20 or 30"):
        SimSettings(sdk=25)


@pytest.mark.parametrize(("replies_to", "heard"), [("first", ["ok", "90\r\n"]), ("sender", [])])
def test_replies_go_to_the_port_that_greeted_it_first(replies_to, heard):
    client = Client(replies_to=replies_to)
    client.say("command")
    for command in (b"command", b"wifi?"):
        client.sim.receive(client.now, Datagram(command, (LOOPBACK, 4001)))
    assert client.say("") == heard


def test_a_take_off_and_a_landing_follow_the_real_drones_log():
    client = Client()
    client.say("command")
    heights = [(client.say(command, wait), client.body.z)[1] for command, wait in STEPS_OF_A_FLIGHT]
    assert heights == pytest.approx([0, 0.8, 1, 1, 0], abs=0.03)
    assert client.sim.firmware.flying  # the motors run on after touchdown


STEPS_OF_A_FLIGHT = [("takeoff", 0.8), ("", 1.2), ("", 7), ("land", 0.9), ("", 2.1)]


@pytest.mark.parametrize(("blind", "on_ground"), [(True, "tof:6553;"), (False, "tof:10;")])
def test_the_range_finder_is_out_of_range_high_up_and_may_be_on_the_ground(blind, on_ground):
    client = Client(blind_on_ground=blind)
    client.say("command", wait=0.3)
    assert on_ground in client.states[-1]
    client.say("takeoff", wait=9)
    assert "tof:100;" in client.states[-1]
    client.say("rc 0 0 100 0", wait=2)
    assert "tof:6553;" in client.states[-1]
