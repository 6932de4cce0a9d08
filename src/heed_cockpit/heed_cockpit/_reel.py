"""The drone's video as it came, for the browser to decode."""

MOST_FRAMES = 300  # ten seconds of a real drone's; with no key frame for longer, the next is awaited
KEY_FRAME, FRAME = b"K", b"F"  # the first byte of a binary message to the page, unless that is a JPEG


class Reel:
    """Every frame since the last key frame, since no other can be decoded without them."""

    def __init__(self) -> None:
        self._frames: list[bytes] = []
        self._count = 0

    def add(self, data: bytes, key: bool) -> None:
        self._count += 1
        if key:
            self._frames = [KEY_FRAME + data]
        elif 0 < len(self._frames) < MOST_FRAMES:
            self._frames.append(FRAME + data)
        else:
            self.clear()

    def clear(self) -> None:
        self._frames = []

    def since(self, place: int) -> tuple[int, list[bytes]]:
        """A page's new place, and what it lacks. A newcomer, at 0, or a laggard starts at the key frame."""
        return self._count, self._frames[max(len(self._frames) - (self._count - place), 0) :]
