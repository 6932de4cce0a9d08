"""A simulated pilot, who proves the plumbing and says nothing about accuracy."""

from heed_sim.pilot.calibration import calibration_recording

__all__ = ["calibration_recording"]
