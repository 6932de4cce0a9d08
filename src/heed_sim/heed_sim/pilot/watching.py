"""Keep a scene up to date from the graph."""

import math

from geometry_msgs.msg import PoseStamped
from gesture_msgs.msg import SupervisorState
from rclpy.node import Node

from heed_node import qos
from heed_node.stamps import to_seconds
from heed_sim.pilot.scripts import Scene


def watch_supervisor(node: Node, scene: Scene) -> None:
    def on_state(state: SupervisorState) -> None:
        scene.state, scene.suspended, scene.axes = state.state, state.suspended, state.axes

    node.create_subscription(SupervisorState, "supervisor/state", on_state, qos.STATE)


def watch_drone(node: Node, scene: Scene) -> None:
    seen = -math.inf

    def on_pose(pose: PoseStamped) -> None:
        nonlocal seen
        time, point = to_seconds(pose.header.stamp), pose.pose.position
        position = (point.x, point.y, point.z)
        if time > seen:
            scene.speed = math.dist(position, scene.position) / (time - seen)
        scene.position, seen = position, time

    node.create_subscription(PoseStamped, "sim/pose", on_pose, qos.STREAM)
