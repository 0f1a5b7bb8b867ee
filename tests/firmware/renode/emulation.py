"""Boards in Renode: a script of what happens to them goes in, and a record of what they did comes out."""

import json
import os
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

HERE = Path(__file__).resolve().parent
RANGE = 12  # metres


@dataclass
class Board:
    """One board, from when it is switched on until it is switched off. Times are in seconds."""

    name: str
    position: tuple
    on: float
    chip: int
    celsius: float
    image: Path
    off: float = None
    given_index: int = None
    jammed: tuple = None
    record: dict = field(default_factory=dict)

    @property
    def index(self):
        return (self.chip >> 32) ^ (self.chip & 0xFFFFFFFF) if self.given_index is None else self.given_index

    def events(self, kind):
        """Pairs of a time and a text."""
        return self.record.get(kind, [])

    def results(self):
        return [(time, json.loads(line)) for time, line in self.events("line")]

    def radio_on(self, start, end):
        """The share of that time in which the radio's STATE register was not DISABLED."""
        changes = self.events("radio")
        ends = [time for time, _ in changes[1:]] + [end]
        spans = [(since, until) for (since, on), until in zip(changes, ends) if on == "1"]
        return sum(max(0, min(until, end) - max(since, start)) for since, until in spans) / (end - start)


def switch_on(board, stack_bytes):
    given = 0xFFFFFFFF if board.given_index is None else board.given_index
    return [
        f'mach create "{board.name}"',
        f'machine LoadPlatformDescription "{HERE}/board.repl"',
        f'sysbus LoadHEX "{board.image}"',
        "cpu VectorTableOffset 0",
        f"sysbus WriteQuadWord 0x10000060 {board.chip:#x}",
        f"sysbus WriteDoubleWord 0x10001080 {given:#x}",
        f"thermometer Quarters {round(4 * board.celsius)}",
        f"machine SwitchOn {stack_bytes}",
        "connector Connect sysbus.radio air",
        "air SetPosition sysbus.radio {} {} 0".format(*board.position),
    ]


def switch_off(board):
    return [
        f'mach set "{board.name}"',
        "machine SwitchOff",
        "watchdog Enabled false",
        "connector Disconnect sysbus.radio air",
    ]


def emulate(renode, boards, seconds, stack_bytes, folder):
    """Fills each board's record."""
    steps = []
    for board in boards:
        steps += [(board.on, switch_on(board, stack_bytes)), (board.off or seconds, switch_off(board))]
        for time, state in zip(board.jammed or (), ("true", "false")):
            steps.append((time, [f'mach set "{board.name}"', f"radio Jammed {state}"]))
    script = [
        f'include "{HERE}/Board.cs"',
        'EnsureTypeIsLoaded "Antmicro.Renode.Peripherals.Starling.Board"',
        f'include "{HERE}/Peripherals.cs"',
        "logLevel 3",
        "emulation SetSeed 1",
        "emulation SetGlobalSerialExecution true",
        "emulation SetGlobalAdvanceImmediately true",
        'emulation CreateIEEE802_15_4Medium "air"',
        f"air SetRangeWirelessFunction {RANGE}",
    ]
    now = 0
    for time, commands in sorted(steps, key=lambda step: step[0]):
        if time > now:
            script.append(f'emulation RunFor "{time - now:.3f}"')
        now = time
        script += commands
    (folder / "run.resc").write_text("\n".join(script + ["quit", ""]))

    # A command that fails ends the script and leaves Renode at its prompt, where it reads this "quit".
    finished = subprocess.run(
        [renode, "--disable-gui", "--console", "--plain", folder / "run.resc"],
        input="quit\n",
        env=os.environ
        | {"STARLING_RECORD": str(folder / "record"), "XDG_CONFIG_HOME": str(folder), "TMPDIR": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600 + 20 * seconds,
    )
    named = {board.name: board for board in boards}
    for line in (folder / "record").read_text().splitlines() if (folder / "record").exists() else []:
        time, name, kind, value = line.split(" ", 3)
        named[name].record.setdefault(kind, []).append((int(time) / 1e6, value))
    if finished.returncode != 0 or not all(board.events("stack") for board in boards):
        said = [line for line in finished.stdout.splitlines() if not line.startswith("   at ")]
        raise RuntimeError("Renode did not finish:\n" + "\n".join(said[-30:]))
