"""Driver for the Emotiv EPOC headsets."""
