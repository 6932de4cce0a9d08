"""Turn the wall time of a replay into time in the recording."""

from heed_sim.tello._log import RecordingClock

__all__ = ["RecordingClock"]
