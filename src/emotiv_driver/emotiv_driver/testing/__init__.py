"""An emulated receiver, for tests that run real hidapi."""
