"""The hands-free screen. x runs from 0 at its left edge to 1 at its right, and y from its top down."""

BORDER = 0.2
CENTRE, CORNER = "centre", "corner"
MOVES = {
    "A": {"top": "forward", "bottom": "backward", "left": "left", "right": "right"},
    "B": {"top": "up", "bottom": "down", "left": "rotate_left", "right": "rotate_right"},
}
# Three corners do nothing, as they lie between two commands.
GRID = (
    ("", "top", ""),
    ("left", CENTRE, "right"),
    ("", "bottom", CORNER),
)
MIDDLES = (BORDER / 2, 0.5, 1 - BORDER / 2)
TARGETS = {
    region: (x, y)
    for y, row in zip(MIDDLES, GRID, strict=True)
    for x, region in zip(MIDDLES, row, strict=True)
    if region
}


def region_at(x: float, y: float) -> str:
    """Empty off the screen."""
    if not (0 <= x <= 1 and 0 <= y <= 1):
        return ""
    return GRID[_third(y)][_third(x)]


def _third(position: float) -> int:
    return (position >= BORDER) + (position > 1 - BORDER)
