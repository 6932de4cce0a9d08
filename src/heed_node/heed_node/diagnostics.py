"""/diagnostics at 1 Hz, as REP 107 asks."""

from collections.abc import Callable, Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from heed_node import qos
from heed_node.health import Health
from heed_node.node import HeedNode
from heed_node.stamps import header

PERIOD_S = 1.0


def publish_diagnostics(node: HeedNode, hardware: str, check: Callable[[], Mapping[str, Health]]) -> None:
    """Publish what `check` says of each named part, for as long as the node lives."""
    publisher = node.create_publisher(DiagnosticArray, "/diagnostics", qos.STREAM)
    owner = node.get_fully_qualified_name().lstrip("/")

    def publish() -> None:
        statuses = [_status(f"{owner}: {part}", hardware, health) for part, health in check().items()]
        publisher.publish(DiagnosticArray(header=header(node.now()), status=statuses))

    node.create_timer(PERIOD_S, publish)


def _status(name: str, hardware: str, health: Health) -> DiagnosticStatus:
    return DiagnosticStatus(
        level=bytes([health.level]),
        name=name,
        message=health.message,
        hardware_id=hardware,
        values=[KeyValue(key=key, value=str(value)) for key, value in health.values.items()],
    )
