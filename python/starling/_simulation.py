"""starling-sim as a function."""

from __future__ import annotations

import json
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

from . import _native
from ._calls import Path, interruptible, logged
from ._filter import Filter, Mode
from ._network import Columns, Network, NetworkLike, as_network, column_names
from ._period import TimedResult
from ._readings import Readings
from ._results import Reported, Result, Shape, Status, shaped


class Simulation(Reported):
    """A run of a whole network. Of a series, `value`, `bound` and `truth` are those of the last epoch."""

    def __init__(self, run: _native.Outcome, network: Network, shape: Shape | None) -> None:
        super().__init__(run.summary, run.report)
        self._run, self._network, self._shape = run, network, shape
        #: All that `starling-sim --json` prints, but for each node's own results.
        self.details: dict[str, Any] = json.loads(run.json)
        del self.details["results"]
        #: For each epoch, the result of a node with the gravest status.
        self.epochs = tuple(self._result(fields) for fields in self.details["epochs"])
        #: The gravest of any node and epoch.
        self.status: Status = self.details["status"]
        self.reason: str | None = self.details.get("reason")
        self.rounds: int = self.details["rounds"]
        #: A float or an array, as the readings were. None if the epoch failed.
        self.value = self.epochs[-1].value
        self.bound = self.epochs[-1].bound
        #: The average, worked out centrally.
        self.truth = shaped(self.epochs[-1].details["truth"], shape)
        #: The largest distance of any node's value from the truth.
        self.error: float | None = self.details["error"]
        #: The one that ran.
        self.filter = Filter._wrap(run.filter)
        #: On a radio: "gather", "filter" or "timed", and the slots that each epoch took. Otherwise None.
        self.method: str | None = self.details.get("method")
        self.slots = [epoch.details["slots"] for epoch in self.epochs] if self.method else None
        #: For the timed method, else None: the share of the results that held every running node, the
        #: greatest share of the time for which a radio was on, and the life of that node's battery.
        self.complete: float | None = self.details.get("complete")
        self.radio_on: float | None = self.details.get("radio_on")
        self.battery_days: float | None = self.details.get("battery_days")
        self.notes = logged(run.notes)

    @cached_property
    def results(self) -> Mapping[Hashable, list[Result]]:
        """By node: its own result of each epoch that it finished."""
        by_node: dict[Hashable, list[Result]] = {node: [] for node in self._network.nodes}
        for fields in json.loads(self._run.full_json())["results"]:
            by_node[self._network._nodes_by_name[fields["node"]]].append(self._result(fields))
        return by_node

    def _result(self, fields: Mapping[str, Any]) -> Result:
        """Where a daemon's result has indices, this one has the network's own nodes."""
        if "members" not in fields:
            return Result._from_json(fields, self._shape)
        nodes, members = self._network._nodes_by_name, fields["members"]
        numbered: dict[str, Any] = {**fields, "members": dict(enumerate(members.values()))}
        for key in "minimum_at", "maximum_at":
            numbered[key] = fields[key] and [nodes.get(name) for name in fields[key]]
        result = TimedResult._from_json(numbered, self._shape)
        by_node: dict[Any, Any] = {nodes[name]: result.members[k] for k, name in enumerate(members)}
        return replace(result, members=by_node, details=fields)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "results": self.results, "_run": None, "_network": None}


def simulate(
    network: NetworkLike,
    values: Any = None,
    *,
    filter: Filter | Path | Literal["auto"] | None = "auto",
    engine: Literal["memory", "process"] = "memory",
    series: Any = None,
    value_columns: Columns | None = None,
    where: Mapping[str, Any] | str | Iterable[str] = (),
    missing: str | float | Iterable[str | float] = (),
    mode: Mode | None = None,
    kill: Mapping[Any, int] | None = None,
    join: Mapping[Any, int] | None = None,
    partition: Iterable[tuple[Hashable, Hashable, float, float]] = (),
    radio: bool | None = None,
    **flags: Any,
) -> Simulation:
    """Runs every node of a network, and checks each one's answer.

    `values` has a number or an array for each node, or None for a relay. It is a sequence that follows the
    nodes, a mapping or a path; without it the readings are random. `series` has the same for each of many
    epochs. `filter` is designed first if it is "auto" and the nodes do not `tune`; None is the plain
    iteration. `mode` is by default the filter's.
    `kill` maps a node to the round after which it dies, `join` to the slot in which a timed one starts, and a
    `partition` is (from, to, start, end). With the timed method, NaN is a number that a reading lacks.
    `where` maps a file's column to the value, or values, of the rows to read. `flags` are the keywords
    of `Network`, and these flags of `starling-sim`:
    """
    options = {keyword: flags.pop(keyword) for keyword in _native.SIMULATOR_OPTIONS if keyword in flags}
    if values is not None and series is not None:
        raise ValueError("give --values or --series, not both")
    if options.get("rounds") is not None and series is not None:
        raise ValueError("--rounds runs one epoch, so it takes no --series")
    if kill is not None and not isinstance(kill, Mapping):
        raise ValueError(f"kill maps each node to its last round, as in {{3: 10}}, and cannot be {kill!r}")
    if join is not None and not isinstance(join, Mapping):
        raise ValueError(f"join maps each node to its first slot, as in {{3: 10}}, and cannot be {join!r}")
    partition = list(partition)
    for cut in partition:
        if not isinstance(cut, (tuple, list)) or len(cut) != 4:
            raise ValueError(f"each partition is (from, to, start, end), not {cut!r}")
    prepared = as_network(network, flags, radio)
    if options.get("trace") is not None and not isinstance(prepared._source, (str, bytes, os.PathLike)):
        raise ValueError("--trace plays a k7 file, so the network must be its path")
    chosen = _choose_filter(filter)
    name = prepared._name_of
    options.update(
        engine=engine,
        mode=mode or (chosen and chosen.mode),
        kill=[f"{name(node)}@{last_round}" for node, last_round in (kill or {}).items()],
        join=[f"{name(node)}@{slot}" for node, slot in (join or {}).items()],
        partition=[f"{name(sender)},{name(to)}@{start:f}-{end:f}" for sender, to, start, end in partition],
        where=(
            [f"{column}={value}" for column, wanted in where.items() for value in _texts(wanted)]
            if isinstance(where, Mapping)
            else _texts(where)
        ),
        missing=_texts(missing),
        node_program=_node_program(),
    )
    readings = None
    if isinstance(values, (str, os.PathLike)) or isinstance(series, (str, os.PathLike)):
        options.update(values=values, series=series, value_columns=column_names(value_columns))
    elif value_columns is not None:
        raise ValueError("--value-columns is for a file of readings")
    elif values is not None or series is not None:
        readings = Readings(prepared, [values] if series is None else series)
    arrange = readings.arrange if readings else None
    native = chosen._filter if chosen else None
    run = interruptible(lambda stop: _native.simulate(prepared._network, native, arrange, options, stop))
    return Simulation(run, prepared, readings.shape if readings else None)


simulate.__doc__ = (simulate.__doc__ or "") + "".join(
    f"\n    {keyword}: {summary}" for keyword, summary in _native.SIMULATOR_OPTIONS.items()
)


def _texts(given: Any) -> list[str]:
    """One value or several, as the texts of a flag that may repeat."""
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [str(value) for value in (given if several else [given])]


def _choose_filter(given: Filter | Path | None) -> Filter | None:
    """None if one is to be designed."""
    if given is None:
        return Filter()
    if isinstance(given, Filter):
        return given
    return None if given == "auto" else Filter.load(given)


def _node_program() -> str:
    """A wheel brings its own daemon. The Debian package depends on the system's."""
    bundled = os.path.join(os.path.dirname(__file__), "starling-node")
    return bundled if os.path.exists(bundled) else "starling-node"
