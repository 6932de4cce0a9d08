"""A whole graph in virtual time, from the description that starts the real one."""

from collections.abc import Callable, Mapping
from typing import Any

from flight_supervisor._supervisor import Report
from flight_supervisor.decision import Answer
from heed._drone_log import Datagram, DroneLog
from heed._virtual import sensing
from heed._virtual.flying import BridgeStation, DroneStation, GuardianStation, Port, SupervisorStation
from heed._virtual.sensing import Parameters
from heed._virtual.world import Station, World
from heed_recordings.playback import DRAINING_S, Playback
from heed_recordings.starting import SETTLING_S
from heed_sim.tello.simulator import Simulator
from signal_sync.streams import Recording
from signal_sync.window import WindowShape

LOOK_EVERY_S = 0.05
LONGEST_WAIT_S = 15.0  # for the drone to answer at the start, and to come down at the end
ROS_OWN = ("use_sim_time", "qos_overrides.")


class VirtualRig:
    def __init__(self, nodes: Mapping[str, Parameters]) -> None:
        """`nodes` gives each node's parameters by its name. Those that only watch a flight are left out."""
        self.world = World()
        self.stations: dict[str, Station] = {}
        self.parts: dict[str, Any] = {}  # what runs in each station
        self.state: Report | None = None  # the supervisor's newest
        self._nodes = nodes
        port = Port()
        self._makers: dict[str, Callable[[Station, Parameters], object]] = {
            "tello_sim": lambda station, parameters: DroneStation(station, parameters, port),
            "tello_guardian": lambda station, _: GuardianStation(station, port),
            "tello_bridge": lambda station, parameters: BridgeStation(station, parameters, port),
            "flight_supervisor": SupervisorStation,
            "signal_sync": sensing.signal_sync,
            "gesture_classifier": sensing.gesture_classifier,
            "distraction_detector": sensing.distraction_detector,
            "concentration_detector": sensing.concentration_detector,
            "gaze_tracker": sensing.gaze_tracker,
            "sim_pilot": sensing.sim_pilot,
        }
        if nodes["flight_supervisor"].get("slow_on_task_change"):
            self._makers["task_change_detector"] = sensing.task_change_detector
        self.world.subscribers["supervisor/state"].append(lambda state: setattr(self, "state", state))
        for name in self._makers:
            if name in nodes:
                self.start(name)

    @property
    def drone(self) -> Simulator:
        return self.parts["tello_sim"].simulator

    @property
    def received(self) -> list[Datagram]:
        """All that the drone has received, on the steady clock."""
        return self.parts["tello_sim"].received

    def start(self, name: str) -> None:
        """Start a node afresh, in place of any that has its name."""
        if name in self.stations:
            self.stations[name].kill()
        parameters = {key: value for key, value in self._nodes[name].items() if not key.startswith(ROS_OWN)}
        self.stations[name] = Station(self.world, name)
        self.parts[name] = self._makers[name](self.stations[name], parameters)

    def wait(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Whether the condition came true in time."""
        end = self.world.steady + seconds
        while not until():
            if self.world.steady >= end:
                return False
            self.world.run(LOOK_EVERY_S)
        return True

    def request(self, name: str) -> Answer:
        """Call one of the supervisor's services."""
        supervisor: SupervisorStation = self.parts["flight_supervisor"]
        return supervisor.logic.serve(supervisor.clocks(), name)

    def cue(self, label: str, duration: float, variant: str = "") -> None:
        from heed_sim.pilot.body import Span

        self.world.publish("cue", Span(self.world.wall, duration, label, variant))

    def play(self, recording: Recording) -> Playback:
        """Start the player, as the real one starts: a moment after the supervisor has heard the drone."""
        self.wait(LONGEST_WAIT_S, until=lambda: self.state and "drone_link" not in self.state.failed_checks)
        self.wait(SETTLING_S)
        parameters = self._nodes.get("player", {})
        step, offset = parameters.get("stamp_step", WindowShape().period), parameters.get("start_offset", 0.0)
        return sensing.player(Station(self.world, "player"), recording, step, offset)

    def replay(self, recording: Recording) -> DroneLog:
        """Play it through and shut down. The log is on the recording's clock."""
        playback = self.play(recording)
        self.wait(float("inf"), until=lambda: playback.finished)
        self.wait(DRAINING_S)
        self.shut_down()
        return self.log(self.world.wall_offset - playback.origin)

    def shut_down(self) -> None:
        supervisor, bridge = self.parts["flight_supervisor"], self.parts["tello_bridge"]
        supervisor.logic.shut_down(supervisor.clocks())
        self.stations["flight_supervisor"].kill()
        self.wait(LOOK_EVERY_S)
        self.wait(LONGEST_WAIT_S, until=lambda: bridge.logic.may_leave(self.world.steady))

    def log(self, offset: float = 0.0) -> DroneLog:
        return DroneLog(tuple(self.received)).retimed(lambda time: time + offset)
