"""What the simulated drone received: the evidence by which every flight is judged."""

from heed._drone_log import STICKS, Datagram, DroneLog

__all__ = ["STICKS", "Datagram", "DroneLog"]
