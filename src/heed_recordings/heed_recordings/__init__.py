"""Recording formats, recorder, player and flight report."""
