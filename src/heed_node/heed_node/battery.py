"""A battery of which only the percentage is known, as with every device that Heed drives."""

import math

from heed_node.health import Health, Level

LOW_PERCENT = 15
# For sensor_msgs/BatteryState, where the default of 0 would be a measurement.
UNMEASURED = dict.fromkeys(
    ("voltage", "temperature", "current", "charge", "capacity", "design_capacity"), math.nan
)


def battery_health(device: str, percent: int | None, **details: object) -> Health:
    values = {**details, "percent": percent}
    if percent is None:
        return Health(Level.OK, f"the {device} gives no percentage", values)
    if percent <= LOW_PERCENT:
        return Health(Level.WARN, f"the {device}'s battery is at {percent}%. Charge it.", values)
    return Health(Level.OK, f"{percent}%", values)
