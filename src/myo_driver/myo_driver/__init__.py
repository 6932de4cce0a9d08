"""Driver for the Myo armband."""
