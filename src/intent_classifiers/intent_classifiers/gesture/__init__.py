"""Gestures from the armband."""
