"""Pupil detection and gaze from an eye camera."""
