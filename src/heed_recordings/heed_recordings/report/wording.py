"""Times, counts and names as people say them."""


def clock(seconds: float) -> str:
    """A moment, such as 12:03.4."""
    minutes, tenths = divmod(round(seconds * 10), 600)
    return f"{minutes}:{tenths / 10:04.1f}"


def lasting(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.2f} s" if 0 < seconds < 0.095 else f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s"


def counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def spoken(name: str) -> str:
    return name.replace("_", " ")
