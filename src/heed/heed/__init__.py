"""Heed without ROS."""
