import json
import socket
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

import starling

PATIENCE = 120


def free_ports(count, kind=socket.SOCK_STREAM):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket(type=kind)) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


@pytest.fixture
def fleet(programs, examples, tmp_path):
    """The configurations of three nodes on loopback, with keys."""
    names = ["attic", "cellar", "kitchen"]
    rows = (f"{name},127.0.0.1,{port}\n" for name, port in zip(names, free_ports(3)))
    (tmp_path / "hosts.csv").write_text("node,host,port\n" + "".join(rows))
    links = examples / "three-hosts/links.csv"
    programs.output("deploy", links, "--hosts", tmp_path / "hosts.csv", "-o", tmp_path / "fleet")
    return [tmp_path / "fleet" / name / "node.toml" for name in names]


@pytest.fixture
def start_daemon(programs, tmp_path):
    """Starts a starling-node whose standard input has these readings."""
    started = []

    def start(readings, *arguments):
        path = tmp_path / f"readings-{len(started)}.txt"
        np.savetxt(path, readings, fmt="%.17g")
        with open(path) as lines:
            command = programs.command("node", *arguments)
            started.append(subprocess.Popen(command, stdin=lines, stdout=subprocess.PIPE, text=True))
        return started[-1]

    yield start
    for daemon in started:
        daemon.kill()
        daemon.communicate()


def printed_results(daemon):
    return [json.loads(line) for line in daemon.communicate(timeout=PATIENCE)[0].splitlines()]


def test_a_node_and_real_daemons_agree_on_a_thousand_values(fleet, start_daemon):
    readings = np.random.default_rng(1).normal(size=(3, 2, 1000))  # by node and epoch
    daemons = [start_daemon(own, config) for own, config in zip(readings[1:], fleet[1:])]
    with ThreadPoolExecutor() as pool, starling.Node(fleet[0]) as node:
        printed = pool.map(printed_results, daemons)
        assert repr(node) == "<Node 'attic'>"
        ours = [node.average(vector, PATIENCE) for vector in readings[0]]
    for epoch, theirs in enumerate(zip(*printed)):
        result = ours[epoch]
        assert (result.epoch, result.status, result.value.shape) == (epoch, "converged", (1000,))
        assert np.abs(result.value - readings[:, epoch].mean(axis=0)).max() <= result.bound <= 1e-9
        assert [other["value"] for other in theirs] == [result.value.tolist()] * 2
    assert epoch == 1 and [daemon.returncode for daemon in daemons] == [0, 0]


def test_a_node_joins_a_radio_fleet(programs, start_daemon, tmp_path):
    programs.output(
        "deploy", "--radio", "--nodes=2", "--method=gather", "--slot=0.01", "-o", tmp_path / "fleet"
    )
    config = tmp_path / "fleet/node.toml"
    ours, theirs = (f"udp://127.0.0.1:{port}" for port in free_ports(2, socket.SOCK_DGRAM))
    with pytest.raises(ValueError, match="--index"):
        starling.Node(config, listen=ours, send=theirs)
    daemon = start_daemon([5], config, "--index=1", "--listen", theirs, "--send", ours)
    with starling.Node(config, index=0, listen=ours, send=theirs) as node:
        result = node.average(2, PATIENCE)
    assert result.status == "converged" and abs(result.value - 3.5) <= result.bound
    assert printed_results(daemon)[0]["value"] == [result.value]


def test_nodes_share_a_process_and_one_relays(fleet):
    def take_part(config, reading):
        with starling.Node(config) as node:
            return node.average(reading, PATIENCE).value

    with ThreadPoolExecutor(3) as pool:
        values = list(pool.map(take_part, fleet, [np.eye(2), None, 3 * np.eye(2)]))
    assert values[0] == pytest.approx(2 * np.eye(2), abs=1e-9)
    assert values[1] == pytest.approx([2, 0, 0, 2], abs=1e-9)


def test_a_result_that_was_given_up_is_not_taken_for_the_next(fleet, start_daemon):
    with starling.Node(fleet[0]) as node:
        with pytest.raises(TimeoutError):
            node.average(3, timeout=0.05)
        assert [peer["state"] for peer in node.status()["neighbours"]] == ["unheard"] * 2
        for config in fleet[1:]:
            start_daemon([0, 0], config)
        result = node.average(30, PATIENCE)
    assert result.epoch == 1 and result.value == pytest.approx(10)


def test_the_timeout_covers_the_wait_for_another_thread(fleet):
    with ThreadPoolExecutor() as pool, starling.Node(fleet[0]) as node:
        waiting = pool.submit(node.average, 1, PATIENCE)
        while node.status()["state"] != "averaging":
            time.sleep(0.01)
        with pytest.raises(TimeoutError, match="another thread"):
            node.average(2, timeout=0.05)
        assert not waiting.done()


def run_program(config, body):
    """Runs `body` in a new interpreter, while a daemon thread of its waits in `node.average`."""
    start = f"""
        import os, signal, sys, threading, time, warnings
        sys.path.insert(0, {str(Path(starling.__file__).parent.parent)!r})
        import starling
        node = starling.Node({str(config)!r})
        threading.Thread(target=node.average, args=[1], daemon=True).start()
        while node.status()["state"] != "averaging":
            time.sleep(0.01)
    """
    command = [sys.executable, "-c", textwrap.dedent(start) + textwrap.dedent(body)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)


def test_a_program_may_end_while_daemon_threads_are_in_calls(fleet, examples):
    body = f"""
        def design_for_ever():
            while True:
                starling.design({str(examples / "office/links.csv")!r})

        class SlowToGo:
            def __del__(self, sleep=time.sleep):
                sleep(0.5)  # the threads come back for the GIL while the interpreter ends

        sys.modules["slow_to_go"] = SlowToGo()
        threading.Thread(target=design_for_ever, daemon=True).start()
        time.sleep(0.2)
    """
    finished = run_program(fleet[0], body)
    assert finished.returncode == 0 and "Traceback" not in finished.stderr, finished.stderr


def test_a_forked_child_is_refused_the_node_and_leaves_it_to_the_parent(fleet):
    body = f"""
        warnings.simplefilter("ignore", DeprecationWarning)  # of a fork with threads
        idle = starling.Node({str(fleet[1])!r})
        if os.fork() == 0:
            signal.alarm({PATIENCE // 2})
            try:
                node.average(1)
            except RuntimeError as error:
                print(error)
            node.close()
            sys.exit()
        print(os.wait()[1], node.status()["state"], idle.status()["state"])
    """
    refusal, parent = run_program(fleet[0], body).stdout.splitlines()
    assert "forked child" in refusal and parent == "0 averaging waiting"


def test_ctrl_c_ends_a_wait_for_the_others(fleet, ctrl_c_soon):
    with pytest.raises(KeyboardInterrupt), starling.Node(fleet[0]) as node:
        ctrl_c_soon()
        node.average(1)
    assert repr(node) == "<Node 'attic', closed>"


def test_a_node_that_is_alone_closes_and_frees_its_port(fleet):
    with starling.Node(fleet[0]) as node:
        with pytest.raises(ValueError, match="in use"):
            starling.Node(fleet[0])
    with pytest.raises(ValueError, match="closed"):
        node.average(1)
    with starling.Node(fleet[0]) as node, pytest.raises(TimeoutError):
        node.average(1, timeout=0)


def average_together(configs, readings):
    def take_part(config, own):
        with starling.Node(config) as node:
            return [node.average(reading, PATIENCE) for reading in own]

    with ThreadPoolExecutor(len(configs)) as pool:
        return list(pool.map(take_part, configs, readings))


def test_long_arrays_keep_their_shape_and_type_and_a_true_bound(fleet):
    arrays = np.random.default_rng(1).normal(100, size=(2, 300, 101))
    singles = arrays.astype(np.float32)
    readings = [[arrays[0], singles[0]], [arrays[1].T.copy().T, singles[1]], [None, None]]
    first, second, relayed = average_together(fleet, readings)
    for result, given in zip(first, (arrays, singles)):
        assert (result.status, result.value.shape, result.value.dtype) == (
            "converged",
            (300, 101),
            given.dtype,
        )
        assert np.abs(result.value - given.mean(axis=0, dtype=np.longdouble)).max() <= result.bound
        assert (result.details["value"], result.details["length"]) == (None, 30300)
    assert first[0].bound <= 1e-9 < first[1].bound < 1e-5
    assert np.array_equal(first[1].value, second[1].value)
    assert np.array_equal(first[0].value.ravel(), relayed[0].value)


def test_a_fleet_that_tunes_shows_its_filter_and_saves_it(programs, examples, fleet, tmp_path):
    deploy = ["deploy", examples / "three-hosts/links.csv", "--hosts", tmp_path / "hosts.csv"]
    programs.output(*deploy, "-o", tmp_path / "fleet", "--tune")
    with ThreadPoolExecutor() as pool, ExitStack() as stack:
        nodes = [stack.enter_context(starling.Node(config)) for config in fleet]
        assert nodes[0].filter().degree == 1 and nodes[0].status()["tuning"]["tuned_time"] is None
        before = list(pool.map(lambda node, reading: node.average(reading, PATIENCE), nodes, [1, 2, 6]))
        deadline = time.monotonic() + PATIENCE
        while any(node.status()["tuning"]["tuned_time"] is None for node in nodes):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        after = list(pool.map(lambda node, reading: node.average(reading, PATIENCE), nodes, [1, 2, 6]))
        assert after[0].value == pytest.approx(3) and 2 * after[0].rounds < before[0].rounds
        degree = nodes[1].filter().degree
        assert degree == after[0].details["degree"] == nodes[0].status()["tuning"]["degree"]
        assert f'starling_filter_degree{{node="attic"}} {degree}\n' in programs.output(
            "node", fleet[0], "--prometheus"
        )
        programs.output("node", fleet[0], "--save-filter", tmp_path / "tuned.json")
    again = starling.simulate(deploy[1], [1, 2, 6], filter=tmp_path / "tuned.json")
    assert again.filter.degree == degree and again.rounds == after[0].rounds
    assert "too small" in programs.refusal(
        "deploy", "--radio", "--nodes", 3, "--tune", "-o", tmp_path / "air"
    )


def test_bad_readings_and_configurations_are_refused(programs, fleet, tmp_path):
    with starling.Node(fleet[0]) as node:
        for reading, message in [
            ([], "empty"),
            ([np.inf], "not finite"),
            (np.zeros(2**27 + 1, np.float32), "limit"),
            ("1", "text"),
        ]:
            with pytest.raises(ValueError, match=message):
                node.average(reading)
        with pytest.raises(TimeoutError):
            node.average([1, 2], timeout=0)
        with pytest.raises(ValueError, match="length = 2"):
            node.average([1, 2, 3])
    for keyword, given in [("secret_key", tmp_path / "absent.key"), ("index", 1)]:
        with pytest.raises(ValueError) as refusal:
            starling.Node(fleet[0], **{keyword: given})
        assert str(refusal.value) == programs.refusal(
            "node", fleet[0], f"--{keyword.replace('_', '-')}={given}"
        )
