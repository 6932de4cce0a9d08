"""A policy with its feeds, a pilot who keeps doing the same thing, and a drone that does as it is told."""

import math

from flight_supervisor.decision import STILL, Order, State
from flight_supervisor.feeds import Feeds
from flight_supervisor.inputs import Arm, Attention, Attitude, Drone, Eye, Gaze, Phase, Pose
from flight_supervisor.policy import Policy
from flight_supervisor.settings import Settings
from heed_node.regions import TARGETS

TICK_S = 0.05
TAKEOFF_S, LANDING_S = 4.0, 2.5  # as the simulator's


class Scene:
    """`sending` holds what each feed gets at every tick; None is silence."""

    def __init__(self, real=False, **settings):
        self.settings = Settings(**settings)
        self.policy, self.feeds = Policy(self.settings), Feeds(self.settings)
        self.now, self.replayed = 1000.0, False
        self.drone, self.pose = Drone(Phase.LANDED, real), Pose(0.0, 0.0, 0.0, 0.0)
        self.sending = {
            "arm": Arm("hover", "hover"),
            "attention": Attention(False),
            "attitude": Attitude(0.0, 0.0, 0.0),
            "gaze": Gaze(Eye.OPEN, 0.35, 0.5),
            "concentrating": False,
            "battery": 90,
        }
        self.spoilt = {}  # by feed, arguments that make its messages bad
        self.orders, self.deaf = [], False
        self._phase_ends = math.inf

    def send(self, **values):
        self.sending |= values
        return self

    def gesture(self, name, busy=False, command=None):
        return self.send(arm=Arm(name, command or name, busy))

    def distract(self, sign="eyes_closed"):
        return self.send(attention=Attention(True, sign))

    def attend(self):
        return self.send(attention=Attention(False))

    def tilt(self, roll=0, pitch=0, yaw=0):
        return self.send(attitude=Attitude(*map(math.radians, (roll, pitch, yaw))))

    def look(self, region, eye=Eye.OPEN):
        return self.send(gaze=Gaze(eye, *TARGETS[region]))

    def ask(self, request):
        answer = getattr(self.policy, request)(self.now)
        self.tick()
        return answer

    def tick(self):
        self.now += TICK_S
        for name, value in {"drone": self.drone, "pose": self.pose, **self.sending}.items():
            if value is not None:
                getattr(self.feeds, name).put(self.now, value, **self.spoilt.get(name, {}))
        self.last = self.policy.step(self.now, self.feeds.read(self.now, self.now, self.replayed))
        self._obey(self.last)
        return self.last

    def run(self, seconds):
        return [self.tick() for _ in range(round(seconds / TICK_S))]

    def after(self, seconds):
        return self.run(seconds)[-1]

    def stays_still(self, seconds):
        return all(decision.velocity == STILL for decision in self.run(seconds))

    def seconds_until(self, state, limit=120):
        start = self.now
        while self.tick().state is not state:
            assert self.now - start < limit, f"never {state}: {self.last}"
        return self.now - start

    def ready(self):
        self.run(0.2)
        assert self.ask("arm").accepted, self.last
        self.run(0.5)
        return self

    def flying(self):
        self.ready().ask("take_off")
        self.seconds_until(State.HOVERING)
        self.run(0.5)
        return self

    def enter(self, phase, lasting=math.inf):
        self.drone, self._phase_ends = self.drone._replace(phase=phase), self.now + lasting
        self.pose = self.pose._replace(height=float(phase is not Phase.LANDED))

    def _obey(self, decision):
        phase = self.drone.phase
        if decision.order:
            self.orders.append(decision.order)
        if self.deaf:
            return
        if decision.order is Order.TAKEOFF and phase is Phase.LANDED:
            self.enter(Phase.TAKING_OFF, TAKEOFF_S)
        elif decision.order in (Order.LAND, Order.EMERGENCY) and phase in (Phase.TAKING_OFF, Phase.FLYING):
            self.enter(Phase.LANDING, LANDING_S)
        elif self.now >= self._phase_ends:
            self.enter(Phase.FLYING if phase is Phase.TAKING_OFF else Phase.LANDED)
        forward, left, up, turn = (TICK_S * part for part in decision.velocity)
        x, y, height, yaw = self.pose
        cos, sin = math.cos(yaw), math.sin(yaw)
        self.pose = Pose(
            x + forward * cos - left * sin, y + forward * sin + left * cos, height + up, yaw + turn
        )


def said(decision):
    return decision.state.value, decision.why.reason.value
