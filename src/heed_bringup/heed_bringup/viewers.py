"""rviz2 and rqt as parts of the graph. A flight goes on when either is closed."""

from collections.abc import Mapping
from pathlib import Path

from ament_index_python import PackageNotFoundError, get_package_prefix, get_package_share_directory

from heed_bringup.node_spec import WITH_LAUNCHER, NodeSpec, Role
from heed_bringup.rig import Rig
from heed_node.errors import HeedError

RVIZ_PACKAGES = ("rviz2",)
RQT_PACKAGES = ("rqt_gui", "rqt_plot", "rqt_image_view", "rqt_runtime_monitor")


def viewer_nodes(rig: Rig, clock: Mapping[str, object]) -> list[NodeSpec]:
    nodes = []
    if rig.rviz:
        require("rviz", RVIZ_PACKAGES)
        arguments = ("-d", str(configuration("rviz/heed.rviz")))
        nodes.append(NodeSpec("rviz2", "rviz2", clock, arguments, role=Role.OPTIONAL, prefix=WITH_LAUNCHER))
        nodes.append(NodeSpec("heed_recordings", "markers", role=Role.OPTIONAL))
    if rig.rqt:
        require("rqt", RQT_PACKAGES)
        nodes.append(NodeSpec("heed_bringup", "open_rqt", role=Role.OPTIONAL))
    return nodes


def configuration(name: str) -> Path:
    return Path(get_package_share_directory("heed_bringup"), name)


def require(viewer: str, packages: tuple[str, ...]) -> None:
    if missing := [package for package in packages if not _is_installed(package)]:
        debs = " ".join(f"ros-$ROS_DISTRO-{package.replace('_', '-')}" for package in missing)
        raise HeedError(
            f"{viewer} cannot start, as this ROS lacks {', '.join(missing)}. "
            f"Source a full ROS 2 and `sudo apt install {debs}`, or go without {viewer}."
        )


def _is_installed(package: str) -> bool:
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        return False
    return True
