"""Whether the pilot is attending to the flight."""
