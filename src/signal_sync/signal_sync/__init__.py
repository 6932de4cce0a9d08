"""Sample clock, row alignment and windows."""
