"""What ./heed does before the command line starts. Uses the standard library alone."""
