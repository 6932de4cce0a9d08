"""Keep two rigs from sharing topics, where one's pilot would fly the other's drone."""

import time

from rclpy.exceptions import InvalidNamespaceException

from heed_bringup.rig import Rig
from heed_node.errors import HeedError
from heed_node.probe import Probe

DISCOVERY_S = 0.5


def refuse_second_rig(rig: Rig) -> None:
    if rig.part == "sensors":
        return
    try:
        probe = Probe(rig.namespace)
    except InvalidNamespaceException as error:
        raise HeedError(
            f"'{rig.namespace}' cannot be a namespace. Use letters, digits and underscores."
        ) from error
    with probe:
        time.sleep(DISCOVERY_S)
        if probe.node.count_publishers("supervisor/state") or probe.node.count_publishers("tello/status"):
            raise HeedError(
                "Heed is already running here. Stop it, or choose another namespace or ROS_DOMAIN_ID."
            )
