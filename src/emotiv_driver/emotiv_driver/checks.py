"""A quick look at the receiver and the headset, without ROS."""

import time
from contextlib import closing

from emotiv_driver.link import Link
from emotiv_driver.settings import Settings
from heed_node.health import Health, Level

PATIENCE_S = 5.0
POLL_S = 0.05
FULL_ROUND = 160  # samples, in which every electrode and the battery have had their turn


def check_headset(settings: Settings) -> dict[str, Health]:
    """Always "headset"; "contact" and "battery" too if it streams. Takes 5 s at most."""
    deadline = time.monotonic() + PATIENCE_S
    samples = 0
    with closing(Link(settings, time.monotonic)) as link:
        while samples < FULL_ROUND and time.monotonic() < deadline:
            time.sleep(POLL_S)
            samples += sum(map(len, link.take()))
            if (trouble := link.trouble) and trouble.level == Level.ERROR:
                return {"headset": trouble}
        if link.headset is None:
            message = (
                "the Emotiv receiver delivers too little to decode. Bring the headset nearer, or replug."
            )
            return {"headset": Health(Level.ERROR, message)}
        return link.health()
