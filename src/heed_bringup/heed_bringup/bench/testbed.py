"""A simulated flight that a benchmark steers: the real graph, and the drone's log as it grows."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

from gesture_msgs.msg import Cue, SupervisorState
from std_srvs.srv import Trigger

from heed_bringup.airspace import claim_airspace
from heed_bringup.bench.bed import HOLD_S, PARAMETERS, Bed
from heed_bringup.drone_log import Datagram
from heed_bringup.graph import flight_graph
from heed_bringup.node_spec import Graph, NodeSpec, Role
from heed_bringup.rig import Rig
from heed_bringup.runner import Runner, Running
from heed_node import qos
from heed_node.errors import HeedError
from heed_node.node import PARENT_VARIABLE
from heed_node.probe import Probe


class Testbed(Bed):
    """Unlike in a flight, no node's death ends the others: what they do about it is theirs alone."""

    def __init__(self, graph: Graph, runner: Runner, probe: Probe, scratch: Path, log: TextIO) -> None:
        self.probe, self.scratch = probe, scratch
        self.specs = {spec.executable: replace(spec, role=Role.OPTIONAL) for spec in graph.nodes}
        self._graph, self._runner, self._log = graph, runner, log
        self._received: list[Datagram] = []
        self._unread = ""
        self._cues = probe.node.create_publisher(Cue, "cue", qos.STREAM)
        self._clients = {
            name: probe.node.create_client(Trigger, f"supervisor/{name}") for name in ("arm", "takeoff")
        }
        probe.watch(SupervisorState, "supervisor/state", self._on_state, qos.STATE)

    def configure(self, name: str, **parameters: object) -> None:
        self.specs[name] = replace(self.specs[name], parameters={**self.specs[name].parameters, **parameters})

    def start(
        self, *names: str, environment: Mapping[str, str] = {}, remappings: Mapping[str, str] = {}
    ) -> None:
        """Start those of these nodes that are not running."""
        nodes = tuple(self.specs[name] for name in names)
        variables = {**self._graph.environment, "XDG_DATA_HOME": str(self.scratch), **environment}
        self._runner.start(replace(self._graph, nodes=nodes, environment=variables, remappings=remappings))

    def spawn(self, name: str, command: list[str], **options: Any) -> subprocess.Popen:
        """Start a program of the benchmark's own, which ends with the graph."""
        environment = {**os.environ, **self._graph.environment, PARENT_VARIABLE: str(os.getpid())}
        options = {"stdin": subprocess.DEVNULL, "stdout": sys.__stderr__, **options}
        process = subprocess.Popen(command, env=environment, start_new_session=True, **options)
        self._runner.nodes[name] = Running(NodeSpec("", name, role=Role.OPTIONAL), process)
        return process

    def stop(self, *names: str) -> None:
        self._runner.stop(*(name for name in names if name in self._runner.nodes))

    def process(self, name: str) -> subprocess.Popen:
        if name not in self._runner.nodes:
            raise HeedError(f"{name} has stopped. Its own message, above, says why.")
        return self._runner.nodes[name].process

    def received(self) -> list[Datagram]:
        *lines, self._unread = (self._unread + self._log.read()).split("\n")
        self._received += [Datagram(float(row[0]), row[1]) for row in csv.reader(lines) if row[0] != "time"]
        return self._received

    def now(self) -> float:
        return time.time()

    def wait(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        deadline = time.monotonic() + seconds
        while not until():
            if time.monotonic() > deadline:
                return False
            self._runner.running()
        return True

    def cue(self, label: str, duration: float = HOLD_S) -> None:
        self._cues.publish(Cue(label=label, duration=duration))

    def ask(self, request: str) -> None:
        # DDS may lose the first response to a new client, so the state is what counts.
        client = self._clients[request]
        client.remove_pending_request(client.call_async(Trigger.Request()))


@contextmanager
def testbed(rig: Rig) -> Iterator[Testbed]:
    """No node runs until it is started. However the block is left, every process ends."""
    with tempfile.TemporaryDirectory(prefix="heed-") as scratch:
        log_file = Path(scratch, "drone.csv")
        graph = flight_graph(replace(rig, script="cues", drone="sim", drone_log=str(log_file)))
        with claim_airspace(rig), log_file.open("w+") as log, Probe() as probe, Runner() as runner:
            bed = Testbed(graph, runner, probe, Path(scratch), log)
            for name in PARAMETERS.keys() & bed.specs.keys():
                bed.configure(name, **PARAMETERS[name])
            yield bed
