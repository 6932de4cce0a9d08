"""Each way of steering has its own model of attention, since a hands-free pilot works their mind to click.

A profile has room for one. So the hands-free one lies beside it, in a profile of its own.
"""

from contextlib import suppress
from pathlib import Path

from heed_node.errors import HeedError
from intent_classifiers.profile import Profile


def hands_free_folder(profile: Path) -> Path:
    return profile.with_name(f"{profile.name}.hands-free")


def hands_free_profile(profile: Profile) -> Profile:
    """Whichever holds the distraction model for hands-free flight."""
    with suppress(HeedError):
        beside = Profile.load(hands_free_folder(profile.folder))
        # Otherwise the profile has been trained anew since, by other means.
        if beside.manifest.distraction and beside.manifest.concentration == profile.manifest.concentration:
            return beside
    return profile
