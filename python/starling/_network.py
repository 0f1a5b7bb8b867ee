"""A network, whatever it was given as."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Sequence
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._calls import interruptible, logged, path_bytes
from ._filter import Mode
from ._listing import Listing, is_networkx, list_graph, list_matrix, positions_file
from ._models import BlockModel, Field, model_file
from ._samplers import is_sampler, sampler_model

#: A Network, a NetworkX graph, a NumPy or SciPy matrix, a model, a path, or a function or list of graphs.
NetworkLike = Any
#: Of a table, each by its heading or by its position from 1.
Columns = str | Sequence[str | int]

_FOR_TABLES = ("columns", "range", "shadowing", "power_spread", "edge")


class Network:
    """A graph or a random model, read and checked once. Every function makes one of what it is given.

    A NetworkX edge (u, v) and a matrix's entry (u, v) are both a link from u to v: v hears u. The keywords
    are the programs' flags for reading a network. `weight` names the edge attribute with a link's number.
    With `range`, `source` holds positions: a path, an array with a row for each node, or a mapping.

    With `as_weights` a matrix is the W of your own step x ← W @ x, stochastic by rows or by columns. A
    function from a seed to a graph, or a list of graphs, is a model.
    """

    def __init__(
        self,
        source: NetworkLike,
        *,
        min_probability: float | None = None,
        as_probabilities: bool = False,
        undirected: bool = False,
        largest_component: bool = False,
        allow_disconnected: bool = False,
        rows: Literal["send", "listen"] | None = None,
        columns: Columns | None = None,
        range: float | None = None,
        shadowing: float | None = None,
        power_spread: float | None = None,
        edge: float | None = None,
        radio: bool = False,
        weight: Hashable | None = "weight",
        as_weights: bool = False,
    ) -> None:
        if rows not in (None, "send", "listen"):
            raise ValueError(f"--rows takes send or listen, not {rows!r}")
        options: dict[str, Any] = dict(
            min_probability=min_probability,
            as_probabilities=as_probabilities,
            undirected=undirected,
            largest_component=largest_component,
            allow_disconnected=allow_disconnected,
            rows=rows,
            columns=column_names(columns) or None,
            range=range,
            shadowing=shadowing,
            power_spread=power_spread,
            edge=edge,
            radio=radio,
            as_weights=as_weights,
        )
        #: What was dropped or ignored.
        self.notes = logged(self._read(source, {**options, "weight": weight}))

    def _read(self, source: NetworkLike, keywords: dict[str, Any]) -> list[str]:
        """Gives the notes."""
        options = {key: value for key, value in keywords.items() if key != "weight"}
        self._source = source
        self._keywords = keywords
        self._seed: int | None = None
        # The caller's own nodes and their names in the C++ code, unless those names are the nodes.
        self._given: Sequence[Hashable] | None = None
        self._given_names: list[str] = []

        if isinstance(source, (str, bytes, os.PathLike)):
            self._network = interruptible(lambda _: _native.read_network(path_bytes(source), options))
        elif isinstance(source, (BlockModel, Field)):
            self._parse(type(source).__name__, model_file(source), options)
            self._given = range(self._network.node_count())
        elif is_networkx(source):
            _refuse_keywords(options, "a graph", "rows", *_FOR_TABLES)
            self._list(type(source).__name__, list_graph(source, keywords["weight"]), options)
        elif is_sampler(source):
            if options["radio"]:
                raise ValueError("--radio is not for graphs that you draw yourself")
            self._network, notes = sampler_model(source, partial(_read_one_draw, keywords))
            return notes
        elif options["range"] is not None:
            self._given, self._given_names, text = positions_file(source)
            self._parse("positions", text, options)
        elif hasattr(source, "shape") or isinstance(source, (list, tuple)):
            _refuse_keywords(options, "a matrix", *_FOR_TABLES)
            if options["as_weights"] and options["rows"] is None:
                options["rows"] = "listen"
            self._list("matrix", list_matrix(source), options)
        else:
            raise TypeError(
                f"a network is a NetworkX graph, a matrix, a model or a path, not {type(source).__name__}"
            )
        return self._network.notes

    @cached_property
    def nodes(self) -> Sequence[Hashable]:
        """In the order that readings and matrices follow. Those of a file are strings."""
        names = self._network.names()
        if self._given is None:
            return tuple(names)
        kept = set(names)
        return tuple(node for name, node in self._nodes_by_name.items() if name in kept)

    @property
    def is_model(self) -> bool:
        return self._network.is_model

    def draw(self, seed: int = 1) -> Network:
        """The strongly connected graph that `simulate` runs on with this seed. A graph is its own draw."""
        if not self.is_model:
            return self
        drawn = Network.__new__(Network)
        drawn._source, drawn._keywords, drawn._seed = self._source, self._keywords, seed
        drawn._given, drawn._given_names, drawn.notes = self._given, self._given_names, self.notes
        drawn._network = interruptible(lambda _: self._network.draw(dict(seed=seed)))
        return drawn

    def adjacency(self) -> Any:
        """A SciPy matrix whose entry (i, j) is 1 for a link from `nodes[i]` to `nodes[j]`."""
        from scipy.sparse import csr_array

        if self.is_model:
            raise ValueError("a model has no one matrix; take that of a draw()")
        ends = self._places(self._network.names())[np.frombuffer(self._network.links(), dtype=np.uint32)]
        return csr_array((np.ones(len(ends) // 2), (ends[0::2], ends[1::2])), shape=(len(self.nodes),) * 2)

    def mixing_matrix(self, mode: Mode = "exact", alpha: float = 1) -> Any:
        """The W that filters are made for, as a SciPy matrix: one round takes the state x to `W @ x`.

        In exact mode each node splits its state equally among its listeners, which keeps the sum. In weighted
        mode it takes the mean of its sources. With α below 1 it keeps 1 − α of its own state.
        """
        from scipy.sparse import csr_array, diags, identity

        if mode not in ("exact", "weighted"):
            raise ValueError(f"mode must be 'exact' or 'weighted', not {mode!r}")
        if self._keywords["as_weights"]:
            raise ValueError("with --as-weights the mixing matrix is the one that you gave")
        hears = self.adjacency().T
        degrees = hears.sum(axis=0 if mode == "exact" else 1)
        shares = diags(1 / np.maximum(degrees, 1))
        mixed = (hears @ shares if mode == "exact" else shares @ hears) + diags(1.0 * (degrees == 0))
        return csr_array(alpha * mixed + (1 - alpha) * identity(len(degrees)))

    def __repr__(self) -> str:
        links = f"{'about ' if self.is_model else ''}{self._network.expected_links():.0f} links"
        return f"<Network from {self._network.label}: {self._network.node_count()} nodes, {links}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _read_again, (self._source, self._keywords, self._seed)

    def _list(self, label: str, listing: Listing, options: dict[str, Any]) -> None:
        self._given, self._given_names = listing.nodes, listing.names
        self._network = interruptible(lambda _: _native.list_network(label, listing, options))

    def _parse(self, label: str, text: str, options: dict[str, Any]) -> None:
        try:
            self._network = interruptible(lambda _: _native.parse_network(label, text, options))
        except ValueError as error:
            # The caller has never seen the text, so its line numbers would mean nothing.
            raise ValueError(re.sub(rf"^{label}:\d+:", f"{label}:", str(error))) from None

    @cached_property
    def _nodes_by_name(self) -> dict[str, Hashable]:
        """All the nodes that were given, in order, with those that were then dropped."""
        nodes = self.nodes if self._given is None else self._given
        return dict(zip(self._given_names or map(str, nodes), nodes))

    @cached_property
    def _names_by_node(self) -> dict[Hashable, str]:
        return {node: name for name, node in self._nodes_by_name.items()}

    def _name_of(self, node: Hashable) -> str:
        """A file's node "7" may also be called 7."""
        return self._names_by_node.get(node, str(node))

    def _places(self, names: Sequence[str]) -> NDArray[np.intp]:
        """Where in `nodes` those of these names are."""
        place = {self._names_by_node[node]: index for index, node in enumerate(self.nodes)}
        return np.array([place[name] for name in names], dtype=np.intp)


def _refuse_keywords(options: dict[str, Any], kind: str, *keywords: str) -> None:
    for keyword in keywords:
        if options[keyword] is not None:
            raise ValueError(f"--{keyword.replace('_', '-')} is not for {kind}")


def column_names(columns: Columns | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else [str(column) for column in columns or ()]


def _read_again(source: NetworkLike, keywords: dict[str, Any], seed: int | None) -> Network:
    network = Network(source, **keywords)
    return network if seed is None else network.draw(seed)


def _read_one_draw(keywords: dict[str, Any], source: NetworkLike) -> _native.Network:
    if isinstance(source, Network):
        if source._keywords["as_weights"] != keywords["as_weights"]:
            raise ValueError("--as-weights must be the same for a Network as for the model that draws it")
        return source._network
    drawn = Network.__new__(Network)
    drawn._read(source, {**keywords, "allow_disconnected": True})
    return drawn._network


def as_network(
    source: NetworkLike, keywords: dict[str, Any], radio: bool | None = None, *, takes_weights: bool = False
) -> Network:
    """A Network is read again only if the other arguments change how."""
    if not takes_weights and {**getattr(source, "_keywords", {}), **keywords}.get("as_weights"):
        raise ValueError(
            "--as-weights is for design and compare: this describes nodes that mix by equal shares"
        )
    if radio is not None:
        keywords = {**keywords, "radio": radio}
    if not isinstance(source, Network):
        return Network(source, **keywords)
    merged = {**source._keywords, **keywords}
    return source if merged == source._keywords else _read_again(source._source, merged, source._seed)
