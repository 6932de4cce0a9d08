"""Run a rig from the command line, with its decisions told in the terminal."""

import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from std_msgs.msg import Empty

from heed_bringup._backstop import backstop
from heed_bringup.airspace import claim_airspace
from heed_bringup.crew import _pilot_name
from heed_bringup.drone_log import DroneLog
from heed_bringup.graph import flight_graph
from heed_bringup.narrator import Narrator
from heed_bringup.node_spec import Graph
from heed_bringup.rig import Rig
from heed_bringup.runner import Runner
from heed_node import qos
from heed_node.probe import Probe

_PAGE_PATIENCE_S = 20.0


@dataclass(frozen=True)
class Flight:
    runner: Runner
    probe: Probe
    narrator: Narrator
    log_file: Path

    def drone_log(self) -> DroneLog:
        """What the simulated drone has received so far."""
        return DroneLog.read(self.log_file)


@contextmanager
def flying(
    rig: Rig, changes: Mapping[str, Mapping[str, object]] = {}, *, wait_for_page: bool = False
) -> Iterator[Flight]:
    """However the block is left, the drone lands and every process ends.

    `changes` are further parameters, by node. A flight that starts by itself may `wait_for_page`, which it
    does only in a terminal.
    """
    with tempfile.TemporaryDirectory(prefix="heed-") as scratch:
        log_file = Path(rig.drone_log or Path(scratch, "drone.csv"))
        log_file.touch()
        graph = flight_graph(replace(rig, drone_log=str(log_file))).changed(changes)
        airspace = claim_airspace(replace(rig, namespace=graph.namespace))
        with airspace, backstop(graph), Probe(graph.namespace) as probe, Runner() as runner:
            flight = Flight(runner, probe, Narrator(probe), log_file)
            if rig.part != "sensors":
                flight.narrator.say("pilot", _pilot_name(rig))
            if wait_for_page and rig.cockpit and sys.stderr.isatty():
                _wait_for_page(flight, graph)
            runner.start(graph)
            yield flight


def _wait_for_page(flight: Flight, graph: Graph) -> None:
    opened = flight.probe.collect(Empty, "cockpit/opened", qos.STATE)
    flight.runner.start(replace(graph, nodes=tuple(n for n in graph.nodes if n.executable == "cockpit")))
    flight.narrator.say(
        "waiting", f"up to {_PAGE_PATIENCE_S:g} s for the page to be opened; --no-cockpit skips this"
    )
    deadline = time.monotonic() + _PAGE_PATIENCE_S
    while flight.runner.running() and flight.runner.nodes and not opened and time.monotonic() < deadline:
        pass
