"""Bounds far above real use, past which a file is refused before it can exhaust the machine."""

from heed_node.errors import HeedError

MAX_FILE_BYTES = 2 * 2**30  # of a table once unpacked, or of an EDF file
MAX_LINE_CHARACTERS = 2**16
MAX_IDLE_LINES = 500_000  # that hold no row, beyond four for each line that does
MAX_CHANNELS = 256
MAX_VALUES = 200_000_000  # samples times channels, in one stream
MAX_LABELS = 100_000
MAX_HOURS = 24
MAX_APART_S = 600  # from the end of one stream to the start of another
# Less than a thousandfold apart, so that the step between samples tells the unit of time.
MIN_RATE, MAX_RATE = 10, 5000
GAP_PERIODS = 1.75  # a longer step between samples is a gap, not jitter


def check_bytes(where: object, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise HeedError(f"{where}: is larger than the limit of {MAX_FILE_BYTES >> 30} GiB. Split it.")


def check_lines(where: object, lines: int, rows: int) -> None:
    if lines - 5 * rows > MAX_IDLE_LINES:
        raise HeedError(f"{where}: has over {MAX_IDLE_LINES:,} lines that hold no row. Remove them.")


def check_shape(where: object, samples: int, channels: int) -> None:
    if channels > MAX_CHANNELS:
        raise HeedError(f"{where}: has {channels} channels, past the limit of {MAX_CHANNELS}. Drop some.")
    if samples * channels > MAX_VALUES:
        raise HeedError(f"{where}: has more values than the limit of {MAX_VALUES:,}. Split it.")


def check_rate(where: object, rate: float) -> None:
    if not MIN_RATE <= rate <= MAX_RATE:
        raise HeedError(
            f"{where}: has a rate of {rate:.6g} Hz, outside the limits of {MIN_RATE} to {MAX_RATE} Hz. "
            "Check its times, or resample it."
        )


def check_duration(where: object, seconds: float) -> None:
    if seconds > MAX_HOURS * 3600:
        raise HeedError(
            f"{where}: spans {seconds / 3600:.4g} hours, past the limit of {MAX_HOURS}. "
            "Check that all its times are on one clock, or split it."
        )
