"""A warning that the pilot is turning to another task, from the eigenspectrum of the EEG."""
