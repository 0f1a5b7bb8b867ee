import math
import socket
import time
from contextlib import ExitStack

import numpy as np
import pytest
from test_node import PATIENCE, free_ports

import starling


@pytest.fixture
def open_node(programs, tmp_path):
    """Opens a node of a timed fleet at one of three addresses on loopback."""
    (tmp_path / "zones.csv").write_text("node,zone\n7,north\n")
    flags = "--radio --method timed --period 0.2 --window 0.15 --slot 0.02 --length 2".split()
    programs.output("deploy", *flags, "--zones", tmp_path / "zones.csv", "-o", tmp_path / "fleet")
    addresses = [f"udp://127.0.0.1:{port}" for port in free_ports(3, socket.SOCK_DGRAM)]
    with ExitStack() as stack:

        def open_at(place, **keywords):
            send = [] if keywords.get("listen_only") else addresses[:place] + addresses[place:][1:]
            node = starling.Node(tmp_path / "fleet/node.toml", listen=addresses[place], send=send, **keywords)
            return stack.enter_context(node)

        yield open_at


def test_timed_nodes_share_partial_readings_and_a_listener_hears_them(open_node):
    first, second = open_node(0, index=7), open_node(1, index=4_000_000_000)
    listener = open_node(2, listen_only=True)
    deadline = time.monotonic() + PATIENCE
    results = [None]
    while not all(result and len(result.members) == 2 for result in results):
        assert time.monotonic() < deadline
        results = [first.offer([20, 50]), second.offer([30, math.nan]), listener.offer(None)]
        time.sleep(0.02)
    for result in results:
        assert isinstance(result, starling.TimedResult)
        np.testing.assert_allclose(result.value, [25, 50], atol=result.bound)
        np.testing.assert_equal(result.members[4_000_000_000], [30, math.nan])
        np.testing.assert_equal(result.zones["north"], [20, 50])
        assert result.maximum_at == [4_000_000_000, 7] and repr(result).endswith("from 2 nodes>")
    with pytest.raises(ValueError, match="only listens"):
        listener.average([1, 2])


def test_average_gives_the_period_that_took_its_reading(open_node):
    node = open_node(0, index=7)
    with pytest.raises(TimeoutError):
        node.average([0, 0], timeout=0)
    for reading in [1, 2]:
        np.testing.assert_equal(node.average([reading, 9], PATIENCE).members[7], [reading, 9])
        time.sleep(0.5)
    assert node.average(None, PATIENCE).status == "failed"
