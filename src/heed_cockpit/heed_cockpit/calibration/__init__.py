"""Guided calibration. Only `desk` knows of ROS."""
