"""From the classifiers' decisions to the simulated drone."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from flight_supervisor import _intake, _supervisor
from flight_supervisor._intake import Clocks, Intake
from flight_supervisor.decision import Order, Velocity
from flight_supervisor.inputs import Attention, Drone
from flight_supervisor.settings import Settings
from heed._drone_log import Datagram as Received
from heed._virtual.sensing import Parameters
from heed._virtual.world import Stamped, Station
from heed_node import schema
from heed_node.network import LOOPBACK
from heed_node.vocabulary import TILT
from heed_sim.tello.radio import Datagram
from heed_sim.tello.server import STEP_S
from heed_sim.tello.settings import SimSettings
from heed_sim.tello.simulator import Simulator
from tello_bridge import _post, flight
from tello_bridge._duty import Duty
from tello_bridge.bridge import Bridge
from tello_bridge.heartbeat import _Echoes
from tello_bridge.link import _Wire
from tello_bridge.odometry import quaternion
from tello_bridge.phase import Phase
from tello_bridge.settings import BridgeSettings

# In place of services and sockets.
ORDERS, UPLINK, BEATS, ECHOES = "tello/orders", "udp/commands", "guardian/beats", "guardian/echoes"


class Port:
    """The one local UDP port. As in Linux, whoever bound it last gets what arrives."""

    def __init__(self) -> None:
        self.inboxes: list[deque[bytes]] = []

    def bind(self) -> deque[bytes]:
        self.inboxes.append(deque())
        return self.inboxes[-1]

    def unbind(self, inbox: deque[bytes]) -> None:
        self.inboxes = [other for other in self.inboxes if other is not inbox]


class SupervisorStation:
    def __init__(self, station: Station, parameters: Parameters) -> None:
        settings = schema.parse(Settings, parameters, "parameters of flight_supervisor")
        self._station, self._world = station, station.world
        self._intake = intake = Intake(settings)
        self.logic = _supervisor.Supervisor(settings, intake, self)
        self._velocities, self._states = station.publisher("cmd_vel"), station.publisher("supervisor/state")

        self._steer_by("intent/gesture", intake.gesture)
        self._steer_by(
            "intent/distraction",
            lambda at, stamp, v: intake.distraction(
                at, stamp, Attention(v.distracted, v.sign), v.score, v.fault
            ),
        )
        self._steer_by(
            "intent/concentration",
            lambda at, stamp, v: intake.concentration(at, stamp, v.concentrating, v.score, v.fault),
        )
        self._steer_by("gaze/point", lambda at, stamp, v: intake.gaze(at, stamp, v.eye, v.point, v.fault))
        self._steer_by(_intake.KEYBOARD, intake.keyboard)
        self._steer_by(_intake.JOYSTICK, intake.joystick)
        if settings.mode == TILT:
            self._steer_by("myo/imu", intake.imu, lambda imu: (float(imu.times[0]), imu.values[0].tolist()))
        self._note("emotiv/contact", intake.contact)
        self._note("intent/task_change", lambda at, m: intake.task_change(at, m.value.warning, m.value.fault))
        self._note("tello/status", self._on_status)
        self._note("tello/battery", intake.battery)
        self._note("tello/odom", lambda at, pose: intake.odometry(at, *pose))
        station.create_timer(_supervisor.TICK_S, self._tick)

    def clocks(self) -> Clocks:
        steady, wall = self._world.steady, self._world.wall
        return Clocks(steady, steady, wall, wall)

    def steer(self, velocity: Velocity) -> None:
        self._velocities(Stamped(self._station.now(), velocity))

    def order(self, order: Order) -> None:
        self._world.publish(ORDERS, order.value)

    def buzz(self, control_lost: bool) -> None:
        self._world.publish("myo/vibrate", control_lost)

    def report(self, report: _supervisor.Report) -> None:
        self._states(report)

    def _tick(self) -> None:
        at = self.clocks()
        for topic in self._intake.watched_topics:
            self._intake.publishers(at, topic, self._world.publishers[topic])
        self.logic.tick(at)

    def _steer_by(
        self, topic: str, take: Callable[[Clocks, float, Any], None], split: Callable[[Any], Any] = tuple
    ) -> None:
        def receive(message: Any) -> None:
            at = self.clocks()
            self._intake.publishers(at, topic, self._world.publishers[topic])
            take(at, *split(message))
            self.logic.decide(at)

        self._station.subscribe(topic, receive)

    def _note(self, topic: str, take: Callable[[Clocks, Any], None]) -> None:
        self._station.subscribe(topic, lambda message: take(self.clocks(), message))

    def _on_status(self, at: Clocks, status: Any) -> None:
        drone = Drone(status.phase, status.real, status.problem, status.unguarded)
        self._intake.status(at, drone, connected=status.connected, reachable=True)


class BridgeStation:
    def __init__(self, station: Station, parameters: Parameters, port: Port) -> None:
        settings = schema.parse(BridgeSettings, parameters, "parameters of tello_bridge")
        self._station, self._world = station, station.world
        self.logic = Bridge(settings, self._world.steady, _Link(station, port), _Heart(station))
        self._statuses = station.publisher("tello/status")
        self._batteries, self._poses = station.publisher("tello/battery"), station.publisher("tello/odom")
        station.subscribe("cmd_vel", self._steer)
        station.subscribe(ORDERS, self.serve)
        station.create_timer(flight.TICK_S, self._tick)

    def serve(self, request: str) -> None:
        self.logic.serve(self._world.steady, request)
        self._publish_status()

    def _steer(self, command: Stamped) -> None:
        age = self._station.now() - command.stamp
        self.logic.steer(self._world.steady, command.value, age, self._world.publishers["cmd_vel"])

    def _tick(self) -> None:
        if state := self.logic.tick(self._world.steady):
            x, y, z, w = quaternion(state.attitude)
            self._poses((self.logic.reckoning.position, (w, x, y, z)))
            self._batteries(state.battery / 100)
        self._publish_status()

    def _publish_status(self) -> None:
        if status := self.logic.due_status(self._world.steady):
            self._statuses(status)


class GuardianStation:
    def __init__(self, station: Station, port: Port) -> None:
        self._world, duty = station.world, Duty(lambda: _Link(station, port))
        self.logic = duty.guardian
        station.subscribe(BEATS, self._on_beat)
        station.create_timer(_post.TICK_S, lambda: duty.tick(self._world.steady))

    def _on_beat(self, phase: Phase) -> None:
        self.logic.on_beat(self._world.steady, phase)
        self._world.publish(ECHOES, None)


class DroneStation:
    def __init__(self, station: Station, parameters: Parameters, port: Port) -> None:
        settings = schema.parse(SimSettings, parameters, "parameters of tello_sim")
        self.received: list[Received] = []  # on the steady clock
        self._world, self._port = station.world, port
        self._client = (LOOPBACK, settings.state_port)
        self.simulator = Simulator(settings, self._world.steady, self._record)
        station.subscribe(UPLINK, self._receive)
        station.create_timer(STEP_S, self._step)

    def _receive(self, command: str) -> None:
        self.simulator.receive(self._world.steady, Datagram(command.encode(), self._client))
        self._step()

    def _step(self) -> None:
        for datagram in self.simulator.step(self._world.steady):
            if self._port.inboxes:
                self._port.inboxes[-1].append(datagram.data)

    def _record(self, command: str) -> None:
        self.received.append(Received(self._world.steady, command))


class _Link(_Wire):
    def __init__(self, station: Station, port: Port) -> None:
        super().__init__()
        self._world, self._port, self._inbox = station.world, port, port.bind()

    def send(self, command: str) -> None:
        self._world.publish(UPLINK, command)

    def close(self) -> None:
        self._port.unbind(self._inbox)

    def _arrived(self) -> Iterator[bytes]:
        while self._inbox:
            yield self._inbox.popleft()


class _Heart:
    def __init__(self, station: Station) -> None:
        self._world, self._echoes = station.world, _Echoes()
        station.subscribe(ECHOES, lambda _: self._echoes.hear())

    def beat(self, phase: Phase) -> None:
        self._echoes.expect()
        self._world.publish(BEATS, phase)

    def heard(self) -> bool:
        return self._echoes.keep_coming

    def close(self) -> None:
        """There is no socket to close."""
