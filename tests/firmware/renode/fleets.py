"""Fleets of emulated nRF52840 boards with the example image. Start it by ./run."""

import json
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from capture import dissect
from emulation import RANGE, Board, emulate

TOP = Path(__file__).resolve().parents[3]
BUILT = TOP / "build/firmware"
BUNDLE = BUILT / "sensors"
STACK_BYTES = int(re.search(r"STACK_BYTES (\d+)", (TOP / "firmware/nrf52840/capacity.h").read_text())[1])
PERIOD = 60
JOINING = 3 * PERIOD  # from a board's start until its reading must count, once the fleet has one clock


def run(*command):
    finished = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    assert finished.returncode == 0, f"{command}: {finished.stderr}"
    return finished.stdout


def make_images(folder):
    """The example, and the same with another key. Leaves the example in its place."""
    (folder / "other.key").write_text("0" * 40)
    run(TOP / "scripts/firmware", "--key", folder / "other.key", BUNDLE / "bundle.h")
    shutil.copy(BUILT / "nrf52840.hex", folder / "other.hex")
    run(TOP / "scripts/firmware", BUNDLE / "bundle.h")
    return BUILT / "nrf52840.hex", folder / "other.hex"


def check_key_is_private(key):
    secret = bytes.fromhex(key)
    forms = [secret, key.encode(), key.upper().encode(), (BUNDLE / "secret.key").read_bytes().strip()]
    files = [path for path in BUILT.rglob("*") if path.is_file()]
    holders = {path for path in files if any(form in path.read_bytes() for form in forms)}
    assert BUILT / "nrf52840.elf" in holders
    for path in holders | {BUILT / "nrf52840.hex"}:
        assert path.stat().st_mode & 0o077 == 0, f"others can read the key in {path}"


def chip(number):
    return (0x9E3779B97F4A7C15 * number) % 2**64


def short_fleet(image):
    """A line of three hops. Returns the boards, when they must have one clock, and the end."""
    boards = [Board(f"b{k}", (10 * k, 0), 7 * k, chip(k + 1), 4.25 * k - 5, image) for k in range(4)]
    boards[1].given_index = 7
    return boards, 3.5 * PERIOD, 6.6 * PERIOD


def long_fleet(image):
    """Two rows, three hops long. Its ends start first, so they found two clocks, which must then meet."""
    places = [(0, 0), (30, 0), (0, 5), (20, 0), (10, 0), (10, 5), (20, 5)]
    starts = [0, 23, 41, 95, 170, 187, 262]
    boards = [
        Board(f"b{k}", place, on, chip(k + 1), 4.25 * k - 12, image)
        for k, (place, on) in enumerate(zip(places, starts))
    ]
    boards[1].given_index = 7
    boards[5].off = 36.5 * PERIOD
    boards.append(Board("new", (30, 5), 38.2 * PERIOD, chip(8), 31, image))
    # A change of battery: the same chip, with nothing remembered.
    boards[2].off = 39.5 * PERIOD
    boards.append(Board("again", places[2], 39.7 * PERIOD, chip(3), 60, image))
    boards[6].jammed = (50.5 * PERIOD, 52.5 * PERIOD)
    return boards, 16 * PERIOD, 63.5 * PERIOD


def reading_before(boards, index, time, window):
    """What the thermometer of the board with that index gave in the window that closed at that time."""
    taken = [
        int(quarters) / 4
        for board in boards
        for when, quarters in board.events("quarters")
        if board.index == index and time - 1.1 * window < when < time
    ]
    assert len(taken) == 1, f"{index} is a member at {time} s, but took {len(taken)} readings in that window"
    return taken[0]


def check_numbers(boards, time, result, window):
    """Every result must be true of the members that it names, however few."""
    if result["status"] == "failed":
        assert not result["members"] and result["value"] is None
        return
    truth = {int(index): reading_before(boards, int(index), time, window) for index in result["members"]}
    values = list(truth.values())
    expected = {
        "value": statistics.mean(values),
        "minimum": min(values),
        "maximum": max(values),
        "median": statistics.median(values),
        "deviation": statistics.pstdev(values),
    }
    for name, value in expected.items():
        assert abs(result[name][0] - value) <= result["bound"], f"{name} is not {value}: {result}"
    assert abs(result["sum"][0] - sum(values)) <= len(values) * result["bound"], result
    assert all(
        abs(result["members"][str(index)][0] - truth[index]) <= result["bound"] for index in truth
    ), result
    assert truth[result["minimum_at"][0]] == min(values) and truth[result["maximum_at"][0]] == max(
        values
    ), result
    assert result["readings"] == len(truth) and result["bound"] <= 0.01, result


def counts_at(board, time):
    """Whether the board's reading must be in a result of that time."""
    if board.jammed and board.jammed[0] < time < board.jammed[1] + JOINING:
        return False
    return board.on + JOINING < time < (board.off or float("inf"))


def check_results(boards, settled, end, window, least_whole):
    for board in boards:
        whole = 0
        for time, result in board.results():
            assert result["node"] == str(board.index)
            check_numbers(boards, time, result, window)
            if time > settled and counts_at(board, time):
                wanted = {str(other.index) for other in boards if counts_at(other, time)}
                assert wanted <= set(
                    result["members"]
                ), f"{board.name} at {time} s lacks some of {wanted}: {result}"
                whole += 1
        assert whole >= least_whole, f"{board.name} was checked in only {whole} periods"
        times = [time for time, _ in board.results() if time > max(settled, board.on + JOINING)]
        assert all(abs(later - time - PERIOD) < 0.1 for time, later in zip(times, times[1:])), times
        assert times[-1] > (board.off or end) - PERIOD - 0.1, f"{board.name} fell silent"
        print(f"{board.name}: {len(board.results())} true results, {whole} checked to hold the whole fleet")

    # The first result after a board has gone names it.
    for gone in (board for board in boards if board.off):
        result = next(result for time, result in boards[0].results() if time > gone.off + window)
        assert result["status"] == "degraded" and gone.index in result["missing_indices"], result


def check_carrier_sense(boards):
    for board in (board for board in boards if board.jammed):
        start, end = board.jammed
        assert not [time for time, _ in board.events("frame") if start < time < end]
        assert len([time for time, _ in board.events("busy") if start < time < end]) >= 5
    print(
        f"the channel was found busy {sum(len(board.events('busy')) for board in boards)} times,",
        f"and {sum(len(board.events('collision')) for board in boards)} receptions were lost to collisions",
    )


def check_frames(boards, stranger, key, folder):
    frames = sorted(frame for board in boards for frame in board.events("frame"))
    rows = dissect(frames, key, folder)
    for row in rows:
        assert (
            row.key == "0" and int(row.level, 0) == 6 and row.protocols == "wpan:data" and not row.complaint
        ), row
    for (_, frame), row in zip(frames, rows):
        assert row.datagram and row.datagram not in frame.lower(), "a datagram went in the clear"
    assert len({(row.source, row.counter) for row in rows}) == len(rows), "a nonce was used twice"
    assert len({row.source for row in rows}) == len(boards), "each boot must have an address of its own"
    foreign = dissect(stranger.events("frame"), key, folder)
    assert foreign and not any(row.key for row in foreign)
    print(f"tshark decrypted all {len(rows)} frames, none malformed, and refused the other {len(foreign)}")


def check_radio_time(boards, settled, end, window, slot, folder):
    """Over the whole periods in which the first boards all run undisturbed."""
    first = [board for board in boards if board.on < settled]
    periods = (min(board.off or end for board in first) - settled) // PERIOD
    measured = max(board.radio_on(settled, settled + periods * PERIOD) for board in first)
    links = [
        f"{one.name} {other.name}\n"
        for one in first
        for other in first
        if one is not other and abs(complex(*one.position) - complex(*other.position)) <= RANGE
    ]
    (folder / "links.edges").write_text("".join(links))
    timing = ["--period", PERIOD, "--window", window, "--slot", slot, "--epochs", 20, "--engine", "memory"]
    simulated = json.loads(
        run(
            TOP / "build/bin/starling-sim",
            folder / "links.edges",
            "--radio",
            "--method",
            "timed",
            *timing,
            "--json",
        )
    )["radio_on"]
    print(f"radio on: {measured:.3%} of {periods:.0f} periods at most, and {simulated:.3%} in starling-sim")
    assert abs(measured - simulated) <= simulated / 4


def main(renode, length, folder):
    bundle = tomllib.loads((BUNDLE / "node.toml").read_text())
    window, slot = bundle["timed"]["window"], bundle["radio"]["slot"]
    image, other_image = make_images(folder)
    key = (BUILT / "nrf52840.key").read_text().strip()
    check_key_is_private(key)

    boards, settled, end = {"short": short_fleet, "long": long_fleet}[length](image)
    # It is in the middle, has the index of a member, and starts with the first.
    stranger = Board("stranger", (15, 2), 0, boards[0].chip, 100, other_image)
    emulate(renode, boards + [stranger], end, STACK_BYTES, folder)

    for board in boards + [stranger]:
        assert not board.events("fault"), f"{board.name}: {board.events('fault')[0]}"
    check_results(boards, settled, end, window, least_whole=20 if length == "long" else 3)
    assert len(stranger.results()) >= end // PERIOD - 2
    for time, result in stranger.results():
        check_numbers([stranger], time, result, window)
    check_carrier_sense(boards)
    check_frames(boards, stranger, key, folder)
    stack = max(int(board.events("stack")[0][1]) for board in boards)
    print(f"the stack's high-water mark: {stack} of {STACK_BYTES} bytes")
    assert stack <= STACK_BYTES * 7 / 8  # the rest is for paths that no run took
    check_radio_time(boards, settled, end, window, slot, folder)


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[2] not in ("short", "long"):
        sys.exit("Usage: tests/firmware/renode/run short|long")
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2], Path(scratch))
