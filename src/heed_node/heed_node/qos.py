"""The three kinds of topic. All are reliable, so that any subscriber connects."""

from rclpy.duration import Duration
from rclpy.qos import DurabilityPolicy, QoSProfile

# Samples, windows and decisions: every message counts.
STREAM = QoSProfile(depth=100)
# Only the newest matters, and a latecomer must not be handed an old one.
COMMAND = QoSProfile(depth=1)
# A latecomer needs the current value.
STATE = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

# A leaving node waits this long at most for its last state to be received: it would go with its publisher.
FAREWELL = Duration(seconds=1)
