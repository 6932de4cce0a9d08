"""The graph's description, run in virtual time."""

from collections.abc import Mapping

from heed._virtual.rig import VirtualRig
from heed_bringup.graph import flight_graph
from heed_bringup.rig import Rig
from heed_node.errors import HeedError

NEED_ROS = {"loop": False, "rate": 1.0, "record": "false", "record_video": False, "rviz": False, "rqt": False}


def virtual_rig(rig: Rig, changes: Mapping[str, Mapping[str, object]] = {}) -> VirtualRig:
    """`changes` are further parameters, by node."""
    for name, usual in NEED_ROS.items():
        if getattr(rig, name) != usual:
            raise HeedError(f"--{name.replace('_', '-')} needs a flight in real time. Leave out --virtual.")
    return VirtualRig({node.executable: node.parameters for node in flight_graph(rig).changed(changes).nodes})
