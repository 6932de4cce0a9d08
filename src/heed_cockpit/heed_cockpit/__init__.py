"""The pilot's web page and guided calibration."""
