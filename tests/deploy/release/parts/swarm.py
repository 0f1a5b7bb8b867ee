"""The manual's swarm, as daemons on loopback that all hear each other.

Usage: swarm.py PROGRAMS FOLDER [SECONDS]

Each daemon's reading is its index and the time, so that a result shows whose readings it holds and how old
they are. A result is on time if it is read at most a period and a half after the one before. A daemon owes
one for each period from the third after its start.
"""

from __future__ import annotations

import json
import os
import random
import selectors
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

NODES, SURVIVORS, PERIOD = 30, 3, 0.1
RECIPE = f"--period {PERIOD} --window 0.08 --slot 0.02 --datagram 1200 --nodes 64 --length 2 --tolerance 0.01"
PLACES = NODES + 2  # a crashed daemon may hold its address a moment longer, so a newcomer takes another
GRACE = 3 * PERIOD
LEAST_ON_TIME = 0.95
HOST = f"127.77.{os.getpid() % 250}.1"
ZERO = time.monotonic()


def clock() -> float:
    return time.monotonic() - ZERO


@dataclass
class Daemon:
    index: int
    process: subprocess.Popen[bytes]
    started: float = field(default_factory=clock)
    ended: float = float("inf")
    pending: bytes = b""
    lines: list[tuple[float, bytes]] = field(default_factory=list)

    def results(self, start: float, end: float) -> list[tuple[float, dict[str, Any]]]:
        return [(at, json.loads(line)) for at, line in self.lines if start <= at < end]

    def on_time(self, start: float, end: float) -> tuple[int, int]:
        """How many results it gave on time in that span, and how many it owed."""
        start, end = max(start, self.started + GRACE), min(end, self.ended)
        times = [self.started + GRACE - PERIOD] + [at for at, _ in self.lines]
        prompt = sum(
            start <= at < end and at - before <= 1.5 * PERIOD for before, at in zip(times, times[1:])
        )
        owed = max(0, int((end - start) / PERIOD))
        return min(prompt, owed), owed


class Swarm:
    def __init__(self, programs: Path, folder: Path) -> None:
        deploy = [
            str(programs / "starling-deploy"),
            "--radio",
            "--method",
            "timed",
            "-o",
            str(folder / "swarm"),
        ]
        subprocess.run(deploy + RECIPE.split(), check=True)
        self.command = [str(programs / "starling-node"), str(folder / "swarm/node.toml")]
        self.log = (folder / "swarm.log").open("ab")
        self.events = selectors.DefaultSelector()
        self.running: dict[int, Daemon] = {}  # by the place of its address
        self.all: list[Daemon] = []

    def start(self, place: int) -> None:
        index = len(self.all)
        words = self.command + ["--index", str(index), "--die-with", str(os.getpid())]
        for other in range(PLACES):
            words += ["--listen" if other == place else "--send", f"udp://{HOST}:{7400 + other}"]
        pipe = subprocess.PIPE
        process = subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=self.log, bufsize=0)
        assert process.stdout
        self.running[place] = daemon = Daemon(index, process)
        self.all.append(daemon)
        self.events.register(process.stdout, selectors.EVENT_READ, daemon)

    def crash(self, *places: int) -> None:
        """The daemons are reaped only at the end, so that reading the others' results is not put off."""
        now = clock()
        for place in places:
            daemon = self.running.pop(place)
            daemon.ended = now
            assert daemon.process.stdout
            self.events.unregister(daemon.process.stdout)
            daemon.process.kill()

    def run(self, seconds: float) -> None:
        """Feeds each daemon twice a period, and notes when each result is read."""
        end, next_feed = clock() + seconds, 0.0
        while (now := clock()) < end:
            if now >= next_feed:
                next_feed = now + PERIOD / 2
                for daemon in self.running.values():
                    assert daemon.process.stdin
                    daemon.process.stdin.write(f"{daemon.index} {now:.3f}\n".encode())
            for key, _ in self.events.select(max(0, min(next_feed, end) - clock())):
                *lines, key.data.pending = (key.data.pending + os.read(key.fd, 1 << 16)).split(b"\n")
                key.data.lines += [(clock(), line) for line in lines]

    def judge(self, title: str, start: float, end: float) -> bool:
        scores = [score for daemon in self.all if (score := daemon.on_time(start, end))[1] > 0]
        # One late result is more than 5% of a life under two seconds.
        worst = min(prompt / owed for prompt, owed in scores if owed >= 20)
        complete = wrong = count = 0
        ages = []
        for daemon in self.all:
            for at, result in daemon.results(max(start, daemon.started + GRACE + PERIOD), end):
                members = {int(index): reading for index, reading in result["members"].items()}
                count += 1
                complete += all(
                    d.index in members for d in self.all if d.started + GRACE + PERIOD < at < d.ended
                )
                if members:
                    wrong += abs(result["value"][0] - statistics.mean(members)) > result["bound"]
                    ages.append(at - min(reading[1] for reading in members.values()))
        overall = sum(prompt for prompt, _ in scores) / sum(owed for _, owed in scores)
        print(
            f"{title}: {len(scores)} daemons, {count} results, {wrong} wrong; on time {overall:.1%},"
            f" at the worst daemon {worst:.1%}; {complete / count:.1%} held every running node;"
            f" oldest reading {statistics.median(ages) * 1000:.0f} ms old in the median,"
            f" {max(ages) * 1000:.0f} at most"
        )
        return wrong == 0 and min(worst, overall) >= LEAST_ON_TIME and complete >= LEAST_ON_TIME * count


def main(programs: str, folder: str, seconds: str = "60") -> int:
    draw = random.Random(1)
    swarm = Swarm(Path(programs), Path(folder))
    for place in range(NODES):
        swarm.start(place)
    swarm.run(3)
    first = clock()
    free = list(range(NODES, PLACES))
    for _ in range(int(seconds)):
        free.append(draw.choice(list(swarm.running)))
        swarm.crash(free[-1])
        swarm.start(free.pop(0))
        swarm.run(1)
    second = clock()
    swarm.crash(*draw.sample(list(swarm.running), NODES - SURVIVORS))
    swarm.run(10)
    end = clock()
    swarm.crash(*swarm.running)
    for daemon in swarm.all:
        daemon.process.communicate()
    verdicts = [
        swarm.judge("a crash and a join each second", first, second),
        swarm.judge("survivors", second, end),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
