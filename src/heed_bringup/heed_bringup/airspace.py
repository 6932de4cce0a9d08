"""Keep two rigs from sharing topics, where one's pilot would fly the other's drone."""

import hashlib
import socket
import time
from contextlib import ExitStack

from rclpy.exceptions import InvalidNamespaceException
from rclpy.validate_namespace import validate_namespace

from heed_bringup.rig import Rig
from heed_node.errors import HeedError
from heed_node.probe import Probe

DISCOVERY_S = 0.5
TAKEN = "Heed is already running here. Stop it, or choose another namespace or ROS_DOMAIN_ID."


def claim_airspace(rig: Rig) -> ExitStack:
    """Refuse a second rig. The claim lasts until it is closed, or until this process ends."""
    with ExitStack() as claim:
        if rig.part != "sensors":
            with _probe(rig.namespace) as probe:
                claim.enter_context(_lock(probe.node.context.get_domain_id(), probe.node.get_namespace()))
                _listen_for_nodes(probe)
        return claim.pop_all()


def _probe(namespace: str) -> Probe:
    try:
        validate_namespace(f"/{namespace.removeprefix('/')}")
    except InvalidNamespaceException as error:
        raise HeedError(
            f"'{namespace}' cannot be a namespace. Use letters, digits and underscores."
        ) from error
    return Probe(namespace)


def _lock(domain: int, namespace: str) -> socket.socket:
    """An abstract socket's name is shared by all users, and freed however its process ends."""
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0heed-{domain}-{hashlib.sha256(namespace.encode()).hexdigest()}")
    except OSError as error:
        lock.close()
        raise HeedError(TAKEN) from error
    return lock


def _listen_for_nodes(probe: Probe) -> None:
    """Nodes that were started by hand, or on another machine, hold no lock."""
    time.sleep(DISCOVERY_S)
    if probe.node.count_publishers("supervisor/state") or probe.node.count_publishers("tello/status"):
        raise HeedError(TAKEN)
