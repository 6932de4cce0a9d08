"""How a published model is kept in a profile."""

from typing import TypeVar

from heed_node import schema
from heed_node.errors import HeedError
from intent_classifiers.profile import Profile

Settings = TypeVar("Settings")

NETWORK = "classifier"


def settings_of(profile: Profile, kind: type[Settings]) -> Settings:
    return schema.parse(kind, profile.require("gesture").settings, f"{profile.where}: gesture.settings")


def misfit(where: str) -> HeedError:
    return HeedError(f"{where}: the model's settings do not fit its network. Train the profile again.")
