"""One module for each benchmark of `heed bench`, shaped like a command."""

DESCRIPTION = "Measure Heed, each figure beside a baseline from the same run."
EXAMPLE = "heed bench latency --json"
SUMMARIES = {
    "accuracy": "every model on every set of real recordings",
    "latency": "from a sample to the drone's datagram, beside empty relay nodes",
    "faults": "break each part while the drone moves, and time the stop",
    "soak": "fly for a long time, counting lost windows and memory",
    "course": "the simulated pilot on a figure of eight, in each mode",
}
