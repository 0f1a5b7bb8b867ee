"""A function that draws graphs, or a list of them, as a random model."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _native
from ._listing import is_networkx

#: Reads one graph or matrix, strongly connected or not.
Reader = Callable[[Any], _native.Network]


def is_sampler(source: object) -> bool:
    if isinstance(source, np.ndarray):
        return source.ndim == 3
    if not isinstance(source, (list, tuple)):
        return callable(source)
    return len(source) > 0 and _is_whole_graph(source[0])


def _is_whole_graph(item: Any) -> bool:
    """As opposed to a row of a matrix."""
    if isinstance(item, (list, tuple)):
        return len(item) > 0 and isinstance(item[0], (list, tuple, np.ndarray))
    is_path = isinstance(item, (str, os.PathLike))
    return is_path or is_networkx(item) or hasattr(item, "is_model") or len(getattr(item, "shape", ())) == 2


def sampler_model(source: Any, read: Reader) -> tuple[_native.Network, list[str]]:
    """The model, and notes: those of its first graph stand for all."""

    def graph_of(drawn: Any, which: str) -> _native.Network:
        try:
            graph = read(drawn)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{which}: {error}") from None
        if graph.is_model or graph.node_count() < 2:
            raise ValueError(f"{which} must be one graph or matrix, of two nodes or more")
        return graph

    if not callable(source):
        listed = [graph_of(item, f"item {place} of the list") for place, item in enumerate(source)]
        whole = [graph for graph in listed if graph.strongly_connected()]
        if not whole:
            raise ValueError("no graph of the list is strongly connected; try largest_component=True")
        aside = [f"set aside {len(listed) - len(whole)} of the graphs as not strongly connected"]
        notes = whole[0].notes + (aside if len(whole) < len(listed) else [])
        return _native.sampler_network(whole.__getitem__, len(whole)), notes

    # The function need not be thread-safe, nor give the same graph twice for one seed.
    lock = threading.Lock()
    kept: dict[int, _native.Network] = {}

    def draw(wide_seed: int) -> _native.Network:
        seed = wide_seed % 2**31  # which every library's generator takes
        with lock:
            if seed not in kept:
                kept[seed] = graph_of(source(seed), f"the draw for seed {seed}")
            return kept[seed]

    return _native.sampler_network(draw, 0), draw(0).notes
