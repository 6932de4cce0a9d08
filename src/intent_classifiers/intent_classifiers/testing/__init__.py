"""Made-up signals, for tests and benchmarks."""
