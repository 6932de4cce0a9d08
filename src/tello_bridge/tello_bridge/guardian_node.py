"""The tello_guardian node. It shares no process or topic with the bridge that it backs up."""

from rclpy.clock import Clock, ClockType

from heed_node.node import HeedNode, run
from tello_bridge._post import TICK_S, Post
from tello_bridge.settings import LinkSettings


class TelloGuardian(HeedNode):
    def __init__(self) -> None:
        super().__init__("tello_guardian")
        self._post = Post(self.read_settings(LinkSettings))
        self.create_timer(TICK_S, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def stop(self) -> None:
        self._post.close()

    def _tick(self) -> None:
        was_in_charge = self._post.guardian.in_charge
        self._post.tick()
        if self._post.guardian.in_charge and not was_in_charge:
            self.get_logger().warning(
                "The bridge is silent. Telling the drone to stop, and to land if that lasts."
            )


def main() -> int:
    return run(TelloGuardian)
