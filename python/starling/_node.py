"""A member of a real fleet, in this process."""

from __future__ import annotations

import atexit
import json
import logging
import math
import os
import threading
import time
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import TracebackType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._calls import SIGNAL_PERIOD, Floats, Path, path_bytes, real_array
from ._filter import Filter
from ._period import TimedResult
from ._results import Result

_log = logging.getLogger("starling.node")
_nodes: weakref.WeakSet[Node] = weakref.WeakSet()
_exiting = threading.Event()


class Node:
    """Runs what `starling-node` runs, on a background thread, with readings that come from `average`.

    `config` is a node.toml from `starling-deploy`. The keywords are the daemon's flags; all but `secret_key`
    are for a radio fleet.
    """

    def __init__(
        self,
        config: Path,
        *,
        secret_key: Path | None = None,
        index: int | None = None,
        interface: str | None = None,
        listen: str | None = None,
        send: str | Sequence[str] = (),
        slot: float | None = None,
        listen_only: bool = False,
    ) -> None:
        place = dict(
            index=index, interface=interface, listen=listen, send=send, slot=slot, listen_only=listen_only
        )
        self._node = _native.Node(path_bytes(config), dict(place, secret_key=secret_key))
        self._turn = threading.Lock()
        self._results_due = 0
        self._has_averaged = False
        self._closed = False
        _nodes.add(self)

    @property
    def name(self) -> str:
        return self._node.name

    def average(self, reading: ArrayLike | None, timeout: float | None = None) -> Result:
        """Takes part in the next epoch and waits for its result, whose value has the shape of `reading`.

        With None the node only relays. An epoch that fails gives a result with the status "failed". After
        `timeout` seconds this raises TimeoutError; the epoch goes on, as it does after Ctrl-C, and its result
        is dropped. Calls from several threads take turns, and the wait for a turn counts towards `timeout`.
        An array of float32 comes back as float32, with its rounding added to the bound.

        With the timed method this waits for the next window, and gives a `TimedResult`.
        NaN is then a missing number.
        """
        numbers = None if reading is None else _numbers_of(reading)
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        if not self._turn.acquire(timeout=min(max(0, deadline - time.monotonic()), threading.TIMEOUT_MAX)):
            raise TimeoutError("another thread is still in average(), so this reading was not taken")
        try:
            self._submit(numbers)
            self._results_due = 1 if self._node.timed else self._results_due + 1
            while self._results_due:
                line, long_value = self._next_result(deadline)
                self._results_due -= 1
            self._has_averaged = True
        finally:
            self._turn.release()
        shape = None if numbers is None else numbers.shape
        if self._node.timed:
            return TimedResult._from_json(json.loads(line), shape)
        result = Result._from_json(json.loads(line), shape)
        if long_value is not None:
            result = replace(result, value=long_value.reshape(shape or -1))
        return _in_float32(result) if numbers is not None and numbers.dtype == np.float32 else result

    def offer(self, reading: ArrayLike | None) -> TimedResult | None:
        """For the timed method, in a loop that must not wait: gives a reading, and returns the latest result.

        The next window takes the newest reading that no window has had. Before the first result this is None.
        """
        if not self._node.timed:
            raise ValueError("offer() needs a bundle from starling-deploy --radio --method timed")
        numbers = None if reading is None else _numbers_of(reading)
        self._submit(numbers)
        self._pass_on_log()
        last = self.status()["last"]
        shape = None if numbers is None else numbers.shape
        return None if last is None else TimedResult._from_json(last, shape)

    def filter(self) -> Filter:
        """The filter in use, which changes if the fleet was deployed with `--tune`."""
        self._require_open()
        return Filter._wrap(self._node.filter())

    def status(self) -> Mapping[str, Any]:
        """What `starling-node --status` prints: the epoch, the neighbours' states and the counters."""
        self._require_open()
        fields: dict[str, Any] = json.loads(self._node.status_json())
        return fields

    def close(self) -> None:
        """Leaves the fleet once no neighbour needs this node to finish an epoch."""
        self._closed = True
        try:
            # An epoch that was given up may wait for ever, and a node that was in none is not needed.
            if self._has_averaged and not self._results_due:
                self._node.close()
                self._wait_until_done()
        finally:
            self.abort()

    def abort(self) -> None:
        """Leaves at once. An open epoch fails here, and the others go on without this node."""
        self._closed = True
        self._node.abort()
        self._wait_until_done()

    def __enter__(self) -> Node:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Node {self.name!r}{', closed' if self._closed else ''}>"

    def _require_open(self) -> None:
        if self._closed:
            _end_thread_at_exit()
            raise ValueError("the node is closed")

    def _submit(self, numbers: NDArray[Any] | None) -> None:
        self._require_open()
        if numbers is None:
            self._node.relay()
        else:
            self._node.submit(numbers.ravel())

    def _next_result(self, deadline: float) -> tuple[str, Floats | None]:
        while True:
            ended = self._node.done()
            answer = self._node.next_result(min(SIGNAL_PERIOD, max(0, deadline - time.monotonic())))
            _end_thread_at_exit()
            self._pass_on_log()
            if answer is not None:
                return answer
            if ended:
                raise RuntimeError("the node has stopped")
            if time.monotonic() >= deadline:
                raise TimeoutError("the epoch goes on; status() shows whom it waits for")

    def _wait_until_done(self) -> None:
        while not self._node.done():
            time.sleep(0.002)
        self._pass_on_log()

    def _pass_on_log(self) -> None:
        for line in self._node.take_log():
            _log.warning("%s: %s", self.name, line)


def _numbers_of(reading: ArrayLike) -> NDArray[np.floating[Any]]:
    array = np.asarray(reading) if hasattr(reading, "__array__") and not np.ma.is_masked(reading) else None
    return array if array is not None and array.dtype == np.float32 else real_array(reading, "a reading")


def _in_float32(result: Result) -> Result:
    if not isinstance(result.value, np.ndarray):
        return result
    # Other nodes may have given doubles that float32 cannot hold.
    largest = float(np.fmax(np.nanmax(result.value), -np.nanmin(result.value)))
    if not largest < np.finfo(np.float32).max / 2:
        return result
    rounding = float(np.spacing(np.float32(largest))) / 2
    bound = None if result.bound is None else math.nextafter(result.bound + rounding, math.inf)
    return replace(result, value=result.value.astype(np.float32), bound=bound)


def _end_thread_at_exit() -> None:
    """A daemon thread ends in silence, where an error would print a traceback after the program's end."""
    if _exiting.is_set() and threading.current_thread().daemon:
        raise SystemExit


@atexit.register
def _leave_fleets() -> None:
    """A node that a daemon thread holds is never collected, and would vanish without a goodbye."""
    _exiting.set()
    for node in list(_nodes):
        node.abort()


def _free_turns() -> None:
    """In a forked child, a lock that another thread held would stay held."""
    for node in _nodes:
        node._turn = threading.Lock()


os.register_at_fork(after_in_child=_free_turns)
