"""The electrodes' contact in a bag, which a replay needs to hover where the flight did."""

from pathlib import Path

import numpy as np

from heed_recordings.bags.reader import open_bag, stamp_of
from signal_sync.streams import Stream

CONTACT_TOPIC, CONTACT_TYPE = "emotiv/contact", "gesture_msgs/msg/Contact"
RATE = 5.0


def read_contact(path: Path) -> Stream | None:
    """A row a message: each channel's quality, then each one's level. None unless one headset gave it."""
    with open_bag(path) as bag:
        topics = [name for name, kind in bag.topics.items() if kind == CONTACT_TYPE]
        messages = [entry.message for entry in bag.messages(*topics)] if len(topics) == 1 else []
    if not messages:
        return None
    channels = messages[0].channels
    whole = [
        m for m in messages if m.channels == channels and len(m.quality) == len(m.level) == len(channels)
    ]
    times = np.array([stamp_of(message) for message in whole])
    values = np.array([[*message.quality, *message.level] for message in whole], np.float32)
    return Stream(times, values, tuple(channels), RATE)[np.argsort(times)]
