"""The three kinds of topic. All are reliable, so that any subscriber connects."""

from rclpy.qos import DurabilityPolicy, QoSProfile

# Samples, windows and decisions: every message counts.
STREAM = QoSProfile(depth=100)
# Only the newest matters, and a latecomer must not be handed an old one.
COMMAND = QoSProfile(depth=1)
# A latecomer needs the current value.
STATE = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
