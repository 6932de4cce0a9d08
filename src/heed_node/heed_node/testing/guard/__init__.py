"""On PYTHONPATH during tests, so that each Python process they start loads the network guard."""
