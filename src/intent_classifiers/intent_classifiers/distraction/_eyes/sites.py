"""Any headset's electrodes as seven sites of the scalp, each the same on the left and the right."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

# By 10-20 names. The model was learnt from one pair at each: AF3, F7, F3, FC5, T7, P7, O1 and their twins.
SITES = {
    "forehead": r"(fp|af)(\d+|z)",
    "temples": r"f(7|8|9|10)|ft\d+",
    "front": r"f[1-6z]",
    "crown": r"(fc|c|cp)[1-6z]",
    "ears": r"t(3|4|7|8|9|10)|tp\d+|[am][12]",
    "parietal": r"p(\d+|z)|t[56]",
    "occipital": r"(o|po|i)(\d+|z)",
}
NEAR_EYES, FAR_FROM_EYES = slice(0, 3), slice(4, 7)  # of SITES
LAYOUTS = 2 ** len(SITES)
UNNAMED = 0  # the layout in which no electrode has a known place
FEWEST_ELECTRODES = 4


@dataclass(frozen=True, eq=False)
class Layout:
    """Weights over the electrodes, in which those out of use have none."""

    code: int  # a bit for each site that has an electrode
    pooling: NDArray[np.float32]  # a column a site; where none is named, the first pools them all
    reference: NDArray[np.float32]  # what all sites share is noise
    lids: NDArray[np.float32]  # a column for each electrode nearest the eyes, against those furthest


def layout_of(names: Sequence[str], good: NDArray[np.bool_]) -> Layout:
    return _layout(tuple(names), tuple(good.tolist()))


def members(names: Sequence[str], code: int) -> NDArray[np.bool_]:
    """Which electrodes lie at the sites of this layout."""
    wanted = (code >> np.arange(len(SITES))) & 1
    return _places([name.lower() for name in names]) @ wanted > 0


@lru_cache(maxsize=256)
def _layout(electrodes: tuple[str, ...], good: tuple[bool, ...]) -> Layout:
    names = [name.lower() if used else None for name, used in zip(electrodes, good, strict=True)]
    places = _places(names)
    present = places.any(axis=0)
    code = int(present @ (1 << np.arange(len(SITES))))
    near = next((site for site in places.T[NEAR_EYES] if site.any()), np.zeros(len(names), bool))
    lids = np.eye(len(names))[:, near] - _mean(places[:, FAR_FROM_EYES].max(axis=1, keepdims=True))
    if code == UNNAMED:
        places[:, 0] = [name is not None for name in names]
    pooling = _mean(places)
    # The average of one site, or of very few electrodes, would cancel the rhythm itself.
    spread_out = present.sum() > 1 or (code == UNNAMED and places.sum() >= FEWEST_ELECTRODES)
    reference = pooling.sum(axis=1) / max(present.sum(), 1) * spread_out
    return Layout(code, pooling, reference.astype(np.float32), lids.astype(np.float32))


def _places(names: Sequence[str | None]) -> NDArray[np.bool_]:
    return np.array([[bool(re.fullmatch(site, name or "")) for site in SITES.values()] for name in names])


def _mean(places: NDArray[np.bool_]) -> NDArray[np.float32]:
    return (places / np.maximum(places.sum(axis=0), 1)).astype(np.float32)
