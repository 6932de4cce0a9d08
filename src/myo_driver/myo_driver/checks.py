"""A quick look for a radio and an armband, without ROS."""

import asyncio

from heed_node.health import Health, Level
from myo_driver.discovery import complaint, found_armband
from myo_driver.settings import Settings


def check_armband(settings: Settings) -> dict[str, Health]:
    """Whether the driver would find its armband. This only listens, for about 4 s at most."""
    return {"armband": asyncio.run(_look(settings))}


async def _look(settings: Settings) -> Health:
    try:
        async with found_armband(settings) as (transport, armband):
            return Health(Level.OK, f"{armband} is heard through {transport.name}")
    except Exception as error:
        return Health(Level.ERROR, complaint(error))
