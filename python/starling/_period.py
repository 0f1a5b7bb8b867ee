"""The result of one period of the timed method."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ._results import Result, Shape, shaped


@dataclass(frozen=True, eq=False, repr=False)
class TimedResult(Result):
    """A `Result` with the readings that went into it, and their statistics.

    Readings and statistics have the shape of `value`, with NaN for a number that is missing. The
    statistics are None if the period failed.
    """

    #: Each node's reading, by index.
    members: Mapping[int, Any]
    minimum: Any
    maximum: Any
    #: Whose the extremes are: an index, or a flat list with one for each number.
    minimum_at: Any
    maximum_at: Any
    median: Any
    sum: Any
    #: The population's standard deviation.
    deviation: Any
    #: Each zone's mean, by name.
    zones: Mapping[str, Any]
    #: All the nodes that this one heard held the same readings.
    agreed: bool

    @classmethod
    def _from_json(cls, fields: Mapping[str, Any], shape: Shape | None) -> TimedResult:
        def numbers(listed: list[float | None] | None) -> Any:
            return listed and shaped([float("nan") if x is None else x for x in listed], shape)

        def whose(listed: list[int | None] | None) -> Any:
            return listed[0] if listed and isinstance(numbers(fields["value"]), float) else listed

        return cls(
            **vars(Result._from_json(fields, shape)),
            members={int(index): numbers(reading) for index, reading in fields["members"].items()},
            minimum=numbers(fields["minimum"]),
            maximum=numbers(fields["maximum"]),
            minimum_at=whose(fields["minimum_at"]),
            maximum_at=whose(fields["maximum_at"]),
            median=numbers(fields["median"]),
            sum=numbers(fields["sum"]),
            deviation=numbers(fields["deviation"]),
            zones={name: numbers(zone["mean"]) for name, zone in fields["zones"].items()},
            agreed=fields["agreed"],
        )

    def __repr__(self) -> str:
        text = super().__repr__()
        return text.replace(f"after {self.rounds} rounds>", f"from {len(self.members)} nodes>")
