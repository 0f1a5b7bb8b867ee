"""A long vector among 8 Python nodes on a ring, against Open MPI over TCP in the same processes.

Usage: long_vectors.py [LENGTH]    It starts itself again under mpirun, and uses loopback only.
"""

from __future__ import annotations

import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import numpy as np

import starling

NODES = 8
TURNS = 7
PROGRAMS = Path(__file__).resolve().parents[2] / "build/bin"
MPIRUN = "mpirun --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 --mca pml ob1 --mca btl self,tcp"
LOOPBACK = "--mca btl_tcp_if_include lo --mca oob_tcp_if_include lo"


def memory(measure: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith(measure))


def take_part(fleet: str, length: int) -> None:
    """Prints the median seconds of each way, taken in turns, and the most memory that a node added."""
    from mpi4py import MPI

    world = MPI.COMM_WORLD
    rank = world.rank
    own = np.random.default_rng(rank).random(length)
    left, right = np.ones(length), np.ones(length)

    def meet() -> None:
        request = world.Ibarrier()  # a plain barrier would spin, and take the cores from those at work
        while not request.Test():
            time.sleep(0.0005)

    def timed(work: Callable[[], object]) -> float:
        meet()
        start = time.monotonic()
        work()
        end = time.monotonic()
        meet()
        return float(world.allreduce(end, MPI.MAX) - world.allreduce(start, MPI.MIN))

    def exchange() -> None:
        sides = [(rank - 1) % NODES, (rank + 1) % NODES]
        for _ in range(rounds):
            receiving = [world.Irecv(room, side) for room, side in zip((left, right), sides)]
            MPI.Request.Waitall(receiving + [world.Isend(own, side) for side in sides])

    with starling.Node(f"{fleet}/{rank}/node.toml") as node:
        before = memory("VmRSS")
        rounds = [node.average(own).rounds for _ in range(2)][-1]
        added = world.allreduce(memory("VmHWM") - before, MPI.MAX)
        result = node.average(own)
        meet()
        world.Allreduce(own, left)
        if result.bound is None or np.abs(result.value - left / NODES).max() > result.bound + 1e-15:
            raise RuntimeError(f"a wrong value: {result}")
        ways = dict(
            starling=lambda: node.average(own),
            exchange=exchange,
            allreduce=lambda: world.Allreduce(own, left),
        )
        turns = [{name: timed(work) for name, work in ways.items()} for _ in range(TURNS)]
    if rank == 0:
        medians = {name: statistics.median(turn[name] for turn in turns) for name in ways}
        print(json.dumps(dict(medians, rounds=rounds, memory=added)))


def measure(length: int, *flags: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        with ExitStack() as stack:
            sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(NODES)]
            hosts = [f"{node},127.0.0.1,{each.getsockname()[1]}\n" for node, each in enumerate(sockets)]
        Path(folder, "hosts.csv").write_text("node,host,port\n" + "".join(hosts))
        links = [f"{node} {(node + step) % NODES}\n" for node in range(NODES) for step in (1, -1)]
        Path(folder, "ring.txt").write_text("".join(links))
        deploy = "starling-deploy ring.txt --hosts hosts.csv --filter filter.json -o fleet".split()
        for program, *words in ("starling-design filter ring.txt -o filter.json".split(), [*deploy, *flags]):
            subprocess.run([str(PROGRAMS / program), *words], cwd=folder, check=True, capture_output=True)
        mpirun = [*MPIRUN.split(), *LOOPBACK.split(), *["--allow-run-as-root"] * (os.geteuid() == 0)]
        command = [*mpirun, "-n", str(NODES), sys.executable, __file__, str(length), f"{folder}/fleet"]
        figures: dict[str, float] = json.loads(subprocess.check_output(command, timeout=1800))
    times = ", ".join(f"{name} {figures[name]:.3f} s" for name in ("starling", "exchange", "allreduce"))
    print(f"{length} doubles {' '.join(flags)}: {figures['rounds']} rounds; {times}")
    return figures


def show(label: str, value: float, most: float | None = None) -> bool:
    met = most is None or value <= most
    target = "" if most is None else f"  target: at most {most}{'' if met else '  MISSED'}"
    print(f"{label:<66} {value:>9.3g}{target}", flush=True)
    return met


def compare(length: int) -> bool:
    plain = measure(length, "--no-encryption")
    met = show("  over the same rounds of bare exchange", plain["starling"] / plain["exchange"], 4)
    show("  over Allreduce", plain["starling"] / plain["allreduce"])
    show("  memory added, in vectors", plain["memory"] / (8 * length))
    sealed = measure(length)
    show("  encrypted, over the bare exchange", sealed["starling"] / sealed["exchange"])
    longer = measure(10 * length, "--no-encryption")
    show("  memory added, in vectors", longer["memory"] / (80 * length))
    met &= show("  ten times the length: the time", longer["starling"] / plain["starling"], 12)
    return show("  ten times the length: the memory", longer["memory"] / plain["memory"], 12) and met


if __name__ == "__main__":
    if len(sys.argv) == 3:
        take_part(sys.argv[2], int(sys.argv[1]))
    else:
        sys.exit(0 if compare(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000) else 1)
