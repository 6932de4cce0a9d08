import pytest

from heed_node.testing.waiting import wait_until


@pytest.mark.graph
def test_the_probe_outlives_a_subscription_that_is_destroyed_just_as_it_waits_on_it(probe):
    from std_msgs.msg import Empty

    doomed = probe.node.create_subscription(Empty, "other", print, 1)
    handler = doomed.event_handlers[0]
    add = handler.add_to_wait_set

    def destroy_then_add(wait_set):
        probe.node.destroy_subscription(doomed)
        add(wait_set)

    handler.add_to_wait_set = destroy_then_add
    wait_until(lambda: doomed not in probe.node.subscriptions, "the worst moment")
    heard, publisher = probe.collect(Empty, "news"), probe.node.create_publisher(Empty, "news", 1)
    assert wait_until(lambda: publisher.publish(Empty()) or heard, "the probe to hear")[0] == Empty()
