"""The flight logic and the guardian with the simulated drone, in simulated time."""

from heed_sim.tello.radio import Datagram
from heed_sim.tello.settings import SimSettings
from heed_sim.tello.simulator import Simulator
from tello_bridge.flight import TICK_S, Flight
from tello_bridge.guardian import Guardian
from tello_bridge.odometry import DeadReckoning
from tello_bridge.phase import Phase
from tello_bridge.replies import parse_reply
from tello_bridge.settings import LinkSettings
from tello_bridge.telemetry import parse_state

PORT = ("127.0.0.1", 8890)
STILL, AHEAD = (0, 0, 0, 0), (0.5, 0, 0, 0)
FORWARD = "rc 0 50 0 0"


class Story:
    def __init__(self, **drone):
        self.now = 0.0
        self.log = []
        self.sim = Simulator(SimSettings(**drone), self.now, lambda text: self.log.append((self.now, text)))
        self.drone = self.sim.firmware
        self.velocity = STILL  # None is a dead supervisor
        self.lose_command = self.lose_datagram = lambda _: False
        self.guardian = Guardian(self.send)
        self.start_bridge()

    def start_bridge(self):
        self.flight = Flight(LinkSettings(), self.send, self.now)
        self.reckoning = DeadReckoning()
        self.bridge_runs = True

    def send(self, text, sender=PORT):
        if not self.lose_command(text):
            self.sim.receive(self.now, Datagram(text.encode(), sender))

    def reply(self, data):
        self.flight.on_reply(self.now, parse_reply(data))

    def wait(self, seconds):
        for _ in range(round(seconds / TICK_S)):
            self.now += TICK_S
            for datagram in self.sim.step(self.now):
                if not self.lose_datagram(datagram):
                    self._deliver(datagram)
            if self.bridge_runs:
                if self.velocity:
                    self.flight.steer(self.now, self.velocity, age=0)
                self.flight.tick(self.now)
                if self.flight.phase or self.flight.surely_landed(self.now):
                    self.guardian.on_beat(self.now, self.flight.phase)
            self.guardian.tick(self.now)
        return self

    def _deliver(self, datagram):
        if datagram.peer != PORT:
            return
        if not self.bridge_runs:
            if self.guardian.in_charge:
                self.guardian.on_datagram(self.now, datagram.data)
        elif state := parse_state(datagram.data):
            self.flight.on_state(self.now, state)
            self.reckoning.update(self.now, state, self.flight.asked_velocity(self.now))
        elif reply := parse_reply(datagram.data):
            self.flight.on_reply(self.now, reply)

    def take_off(self):
        """Returns once the command has left."""
        assert self.wait(3).flight.take_off(self.now).accepted
        return self.wait(0.1)

    def count(self, command):
        return sum(text == command for _, text in self.log)

    def seconds_until(self, command, within=30):
        started, seen = self.now, self.count(command)
        while self.count(command) == seen and self.now - started < within:
            self.wait(TICK_S)
        return self.now - started

    @property
    def problem(self):
        return self.flight.problem(self.now)

    @property
    def landed(self):
        return self.flight.phase is Phase.LANDED and not self.drone.flying


def is_state(datagram):
    return parse_state(datagram.data) is not None


def flying_forward(**drone):
    story = Story(**drone).take_off()
    story.velocity = AHEAD
    assert story.wait(10).log[-1][1] in (FORWARD, "battery?")
    return story
