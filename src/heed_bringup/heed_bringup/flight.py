"""Run a rig from the command line, with its decisions told in the terminal."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from heed_bringup._backstop import backstop
from heed_bringup.airspace import claim_airspace
from heed_bringup.drone_log import DroneLog
from heed_bringup.graph import flight_graph
from heed_bringup.narrator import Narrator
from heed_bringup.rig import Rig
from heed_bringup.runner import Runner
from heed_node.probe import Probe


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
def flying(rig: Rig, changes: Mapping[str, Mapping[str, object]] = {}) -> Iterator[Flight]:
    """However the block is left, the drone lands and every process ends.

    `changes` are further parameters, by node.
    """
    with tempfile.TemporaryDirectory(prefix="heed-") as scratch:
        log_file = Path(rig.drone_log or Path(scratch, "drone.csv"))
        log_file.touch()
        graph = flight_graph(replace(rig, drone_log=str(log_file))).changed(changes)
        airspace = claim_airspace(replace(rig, namespace=graph.namespace))
        with airspace, backstop(graph), Probe(graph.namespace) as probe, Runner() as runner:
            flight = Flight(runner, probe, Narrator(probe), log_file)
            runner.start(graph)
            yield flight
