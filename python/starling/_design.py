"""The four subcommands of starling-design. A keyword left at None has the program's default."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._calls import Floats, interruptible, logged, real_array
from ._filter import Filter, Mode
from ._network import Network, NetworkLike, as_network
from ._results import Reported

Method = Literal["auto", "k25", "normalized", "sampled", "mean", "oracle"]


class Design(Reported, Filter):
    """A filter together with the evidence for it."""

    def __init__(self, study: _native.Outcome) -> None:
        super().__init__(study.summary, study.report)
        self._filter = study.filter
        #: Complex points on which the filter was made small: all of a finite region, or else its boundary.
        self.region = self._in_plane_of_w(study.region, both_halves=True)
        #: The region's boundary as closed curves, if it has an area.
        self.outlines = [self._in_plane_of_w([*loop, loop[0]], both_halves=False) for loop in study.outlines]
        #: Of the graph or of the fresh draws, without the eigenvalue 1. For large ones they are estimates.
        self.eigenvalues = self._in_plane_of_w(study.eigenvalues, both_halves=True)
        self.notes = logged(study.notes)

    @property
    def helps(self) -> bool:
        """False if no filter beat the plain iteration, which this filter then is."""
        return bool(self.details["design"]["helps"])

    @property
    def evidence(self) -> Mapping[str, Any]:
        """`mean_rate`, `plain_rate`, `rounds`, `plain_rounds` and more, as in the filter's file."""
        return dict(self.details["design"].get("evidence", {}))

    @property
    def radio(self) -> Mapping[str, Any] | None:
        """If it was made for a radio: the faster `method`, with `gather_slots` and `filter_slots`."""
        forecast: Mapping[str, Any] | None = self.details["design"].get("radio")
        return forecast

    def _in_plane_of_w(self, points: list[complex], *, both_halves: bool) -> NDArray[np.complex128]:
        """The designer works at α = 1, and lists only the upper half of a set."""
        z = self.alpha * np.array(points, dtype=np.complex128) + (1 - self.alpha)
        return np.concatenate([z, z[z.imag > 0].conj()]) if both_halves else z


def design(
    network: NetworkLike,
    degree: int | Literal["auto"] | None = None,
    mode: Mode = "exact",
    *,
    method: Method = "auto",
    nonnegative: bool = False,
    tolerance: float | None = None,
    seed: int = 1,
    trials: int | None = None,
    link_loss: float | None = None,
    hops: int | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    kappa: float | None = None,
    tau: float | None = None,
    margin: float | None = None,
    threads: int | None = None,
    radio: bool | None = None,
    loss: float | None = None,
    datagram: int | None = None,
    length: int | None = None,
    max_sources: int | None = None,
    **reading: Any,
) -> Design:
    """Designs a filter for a graph, or for a model without seeing the draw that it will run on.

    Without `degree`, it is the one that reaches `tolerance` in the fewest rounds. The keywords are the flags
    of `starling-design filter`; those in `reading` go to `Network`. One of them is `as_weights=True`, for a
    matrix that is your own W. `nonnegative` keeps Re p ≥ 0 on the spectrum, for use in an optimisation loop.
    """
    options = dict(
        degree=None if degree == "auto" else degree,
        mode=mode,
        method=method,
        nonnegative=nonnegative,
        tolerance=tolerance,
        seed=seed,
        trials=trials,
        link_loss=link_loss,
        hops=hops,
        alpha=alpha,
        beta=beta,
        kappa=kappa,
        tau=tau,
        margin=margin,
        threads=threads,
        loss=loss,
        datagram=datagram,
        length=length,
        max_sources=max_sources,
    )
    native = as_network(network, reading, radio, takes_weights=True)._network
    return Design(interruptible(lambda stop: _native.design(native, options, stop)))


@dataclass(frozen=True)
class Inspection:
    """What a network is like. A model's `links` are those expected, and the rest is from one draw."""

    nodes: int
    links: int
    strongly_connected: bool | None
    diameter: int | None
    #: The factor by which a round of the plain iteration multiplies the error. Other rates are logarithms.
    plain_rate: float | None
    #: All that `starling-design inspect --json` prints about the network.
    details: Mapping[str, Any]
    _summary: str

    @property
    def plain_log_rate(self) -> float | None:
        """ln(`plain_rate`): the change of ln(error) in a round, as a design's evidence gives it."""
        return None if self.plain_rate is None else math.log(max(self.plain_rate, 1e-16))

    def __repr__(self) -> str:
        return self._summary


def inspect(network: NetworkLike, *, seed: int = 1, **reading: Any) -> Inspection:
    """What a network is like, and how slow it is without a filter. It need not be strongly connected."""
    if not isinstance(network, Network):
        reading.setdefault("allow_disconnected", True)
    native = as_network(network, reading)._network
    text, fields = interruptible(lambda _: _native.inspect(native, dict(seed=seed)))
    details = json.loads(fields)
    # Both forms end with commands for the shell, which need a file.
    del details["next"]
    summary = text.rpartition("\n\n")[0]
    graph = details.get("draw", details)
    rate = graph.get("plain_iteration", {}).get("rate")
    counts = details["nodes"], details["links"]
    return Inspection(*counts, details["strongly_connected"], graph.get("diameter"), rate, details, summary)


class Comparison(Reported):
    """The rate of each kind of filter against its degree.

    The mappings have the keys "none", "mean", "k25", "auto" and "oracle", or the first and last for a known
    graph. Their arrays follow `degrees`, with NaN where there is no such filter.
    """

    def __init__(self, comparison: _native.Outcome) -> None:
        super().__init__(comparison.summary, comparison.report)
        #: All that `starling-design compare --json` prints.
        self.details: Mapping[str, Any] = json.loads(comparison.json)
        self.degrees = np.array(self.details["degrees"], dtype=np.int64)
        self.mean_rate = self._arrays("mean_rate")
        self.worst_rate = self._arrays("worst_rate")
        #: On how many draws.
        self.diverged = self._arrays("diverged")
        #: For a chart's legend.
        self.labels: Mapping[str, str] = comparison.labels
        self.notes = logged(comparison.notes)

    def _arrays(self, name: str) -> Mapping[str, Floats]:
        return {key: np.array(numbers, dtype=np.float64) for key, numbers in self.details[name].items()}


def compare(
    network: NetworkLike,
    degrees: Iterable[int] | str = range(1, 7),
    mode: Mode = "exact",
    *,
    trials: int | None = None,
    dense: bool = False,
    seed: int = 1,
    link_loss: float | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    kappa: float | None = None,
    tau: float | None = None,
    threads: int | None = None,
    radio: bool | None = None,
    loss: float | None = None,
    datagram: int | None = None,
    length: int | None = None,
    max_sources: int | None = None,
    **reading: Any,
) -> Comparison:
    """Kruzick and Moura's experiment: each kind of filter at each degree, on the same `trials` draws."""
    options = dict(
        degrees=degrees if isinstance(degrees, str) else ",".join(map(str, degrees)),
        mode=mode,
        trials=trials,
        dense=dense,
        seed=seed,
        link_loss=link_loss,
        alpha=alpha,
        beta=beta,
        kappa=kappa,
        tau=tau,
        threads=threads,
        loss=loss,
        datagram=datagram,
        length=length,
        max_sources=max_sources,
    )
    native = as_network(network, reading, radio, takes_weights=True)._network
    return Comparison(interruptible(lambda stop: _native.compare(native, options, stop)))


@dataclass(frozen=True, eq=False)
class Density:
    """The density at the points x + iy. The three arrays have one shape, as `pcolormesh` takes them."""

    x: Floats = field(repr=False)
    y: Floats = field(repr=False)
    values: Floats
    #: Which K25 system gave the values.
    form: str
    #: γ, by which the adjacency matrix was divided.
    gamma: float

    def __repr__(self) -> str:
        size = " × ".join(map(str, self.values.shape or (1,)))
        return f"<Density at {size} points, at most {self.values.max(initial=0):.4g}>"


def density(
    network: NetworkLike,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    *,
    at: ArrayLike | None = None,
    link_loss: float | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    threads: int | None = None,
    **reading: Any,
) -> Density:
    """Girko's K25 density of a model's eigenvalues, at the complex numbers `at` or on a grid.

    The grid has a column for each real part in `x` and a row for each imaginary part in `y`.
    """
    if at is None:
        default_x, default_y = _native.default_grid()
        real, imaginary = np.meshgrid(
            real_array(default_x if x is None else x, "x"), real_array(default_y if y is None else y, "y")
        )
    elif x is None and y is None:
        points = np.asarray(at, dtype=np.complex128)
        real, imaginary = points.real.copy(), points.imag.copy()
    else:
        raise ValueError("give points with --at or a grid with --x and --y, not both")
    if not (np.isfinite(real).all() and np.isfinite(imaginary).all()):
        raise ValueError("the points must be finite")
    options = dict(link_loss=link_loss, alpha=alpha, beta=beta, threads=threads)
    native = as_network(network, reading)._network
    listed = (real + 1j * imaginary).ravel().tolist()
    values, form, gamma = interruptible(lambda stop: _native.density(native, listed, options, stop))
    return Density(real, imaginary, np.reshape(values, real.shape), form, gamma)
