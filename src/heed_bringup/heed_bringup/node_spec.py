"""One process of the graph, as data."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum


class Role(Enum):
    ESSENTIAL = "essential"  # its exit is a failure, and ends the run
    LEADING = "leading"  # the run is over when it finishes
    OPTIONAL = "optional"  # the flight goes on without it


class StopOrder(IntEnum):
    """Whatever lands the drone stops first, while the drone and the recorder still listen."""

    SUPERVISOR = 0
    BRIDGE = 1
    GUARDIAN = 2
    REST = 3


@dataclass(frozen=True)
class NodeSpec:
    package: str
    executable: str  # also the node's name
    parameters: Mapping[str, object] = field(default_factory=dict)
    arguments: tuple[str, ...] = ()
    role: Role = Role.ESSENTIAL
    stop_order: StopOrder = StopOrder.REST
    prefix: tuple[str, ...] = ()  # of its command line


@dataclass(frozen=True)
class Graph:
    nodes: tuple[NodeSpec, ...]
    namespace: str = ""
    environment: Mapping[str, str] = field(default_factory=dict)
    remappings: Mapping[str, str] = field(default_factory=dict)

    def changed(self, parameters: Mapping[str, Mapping[str, object]]) -> "Graph":
        """With further parameters, by node."""
        nodes = (
            replace(n, parameters={**n.parameters, **parameters.get(n.executable, {})}) for n in self.nodes
        )
        return replace(self, nodes=tuple(nodes))


# Numerical libraries would each start a thread for every core, in every node.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Heed's nodes watch their launcher themselves. Other programs are started through this.
WITH_LAUNCHER = ("setpriv", "--pdeathsig", "TERM") if shutil.which("setpriv") else ()
# When an essential node dies, the guardian and the bridge get this long to act before all stop.
FAILURE_GRACE_S = 2.0
