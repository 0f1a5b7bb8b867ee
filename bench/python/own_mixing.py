"""Filters for a user's own weights, graphs and failing links, against Chebyshev and heavy ball.

Usage: own_mixing.py [PART...]    of weights, failures, samplers and rounding; by default all
"""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from baselines import Floats, Method, Mix, chebyshev, filtered, heavy_ball, plain, rounds
from scipy.sparse import csr_array

import starling

FIELD = Path(__file__).parents[2] / "examples/field.toml"
#: Whether each target was met.
Targets = Iterator[bool]


def core(graph: nx.Graph) -> nx.Graph:
    return nx.convert_node_labels_to_integers(graph.subgraph(max(nx.connected_components(graph), key=len)))


def geometric(nodes: int, seed: int) -> nx.Graph:
    """With about twelve neighbours to a node."""
    return core(nx.random_geometric_graph(nodes, 1.96 / nodes**0.5, seed=seed))


def two_way(network: starling.Network) -> nx.Graph:
    links = network.adjacency()
    return core(nx.from_scipy_sparse_array(links.multiply(links.T)))


def metropolis(graph: nx.Graph) -> Any:
    links = nx.to_scipy_sparse_array(graph, weight=None, format="coo")
    degrees = links.sum(axis=1)
    weights = 1 / (1 + np.maximum(degrees[links.row], degrees[links.col]))
    matrix = csr_array((weights, (links.row, links.col)), shape=links.shape)
    return matrix + csr_array((1 - matrix.sum(axis=1), (range(len(graph)),) * 2))


def push_sum(network: starling.Network) -> Any:
    """Each node splits its state equally among its listeners and itself."""
    hears = network.adjacency().T.toarray() + np.eye(len(network.nodes))
    return csr_array(hears / hears.sum(axis=0))


def failing(matrix: Any, chance: float, seed: int) -> Mix:
    """Each round, a link is down with this chance, both ways if W is symmetric. Its weight stays home."""
    symmetric, random, entries = (
        abs(matrix - matrix.T).max() < 1e-15,
        np.random.default_rng(seed),
        matrix.tocoo(),
    )
    keep = entries.row < entries.col if symmetric else entries.row != entries.col
    target, source, weights = entries.row[keep], entries.col[keep], entries.data[keep]
    links = np.arange(len(weights))
    moves = csr_array((np.r_[weights, -weights], (np.r_[target, source], np.r_[links, links])))

    def mix(v: Floats) -> Floats:
        flow = v[source] - v[target] if symmetric else v[source]
        mixed: Floats = v + moves @ (flow.T * (random.random(len(links)) >= chance)).T
        return mixed

    return mix


def contest(name: str, matrix: Any, mix: Mix, f: starling.Filter, runs: int) -> tuple[list[float], int]:
    """Prints and gives each method's median rounds, and on how many runs the filter diverged."""
    dense = matrix.toarray()
    values = np.sort(np.linalg.eigvalsh(dense) if (dense == dense.T).all() else np.linalg.eigvals(dense).real)
    readings = np.random.default_rng(7).standard_normal((runs, len(dense)))

    def counts(method: Method, runs: int) -> list[float]:
        return [rounds(method, mix, x) for x in readings[:runs]]

    ours = counts(filtered(f), runs)
    rivals = (plain, chebyshev(values[0], values[-2]), heavy_ball(values[0], values[-2]))
    medians = [float(np.median(found)) for found in (*(counts(method, 9) for method in rivals), ours)]
    diverged = int(np.isinf(ours).sum())
    cells = "".join(f"{median:>11.0f}" for median in medians)
    print(f"{name:<38}{cells}{f.degree:>8}{diverged:>5} of {runs}", flush=True)
    return medians, diverged


def heading(title: str) -> None:
    columns = "".join(f"{word:>11}" for word in ("no filter", "Chebyshev", "heavy ball", "Starling"))
    print(f"\n{title:<38}{columns}  degree  diverged")


def weights() -> Targets:
    heading("Rounds to 1e-6, fixed weights")
    blocks = np.full((4, 4), 0.004) + 0.2 * np.eye(4)
    graphs = {
        "geometric, 200": geometric(200, 1),
        "Watts-Strogatz, 200": nx.connected_watts_strogatz_graph(200, 6, 0.03, seed=1),
        "Barabasi-Albert, 200": nx.barabasi_albert_graph(200, 3, seed=1),
        "four blocks, 200": core(nx.stochastic_block_model([50] * 4, blocks, seed=1)),
        "geometric, 2,000": geometric(2000, 2),
    }
    for name, graph in graphs.items():
        matrix = metropolis(graph)
        medians, _ = contest(name, matrix, matrix.dot, starling.design(matrix, as_weights=True), 9)
        yield medians[3] <= 1.15 * medians[1]
    for name, network in {
        "push-sum, one-way field": starling.Network(FIELD, min_probability=0.7).draw(),
        "push-sum, ring of clusters": starling.Network(FIELD.with_name("ring.toml")).draw(),
    }.items():
        directed = push_sum(network)
        contest(name, directed, directed.dot, starling.design(directed, as_weights=True), 9)

    seconds = []
    for as_weights in (True, False):
        start = time.process_time()
        starling.design(matrix, as_weights=as_weights)
        seconds.append(time.process_time() - start)
    print(
        "Processor seconds for the 2,000 nodes: {:.2f} for the weights, {:.2f} for the links".format(*seconds)
    )
    yield seconds[0] <= seconds[1] / 5


def failures() -> Targets:
    heading("Rounds to 1e-6, links failing")
    field = starling.Network(FIELD, min_probability=0.7).draw()
    matrices = {
        "field of 200": metropolis(two_way(field)),
        "Watts-Strogatz": metropolis(nx.connected_watts_strogatz_graph(200, 6, 0.03, seed=1)),
        "push-sum, one-way field": push_sum(field),
    }
    if "STARLING_DATA" in os.environ:
        links = Path(os.environ["STARLING_DATA"]) / "intel-links.txt"
        lab = starling.Network(links, min_probability=0.3, largest_component=True)
        matrices["Intel lab"] = metropolis(two_way(lab))
    for name, matrix in matrices.items():
        for chance in (0.01, 0.1, 0.3):
            f = starling.tune(failing(matrix, chance, seed=1), matrix.shape[0])
            medians, diverged = contest(
                f"{name}, {chance:.0%}", matrix, failing(matrix, chance, seed=2), f, 100
            )
            yield diverged == 0 and medians[0] >= 5 * medians[3]


def samplers() -> Targets:
    print("\nOn 100 fresh draws, rounds to 1e-6")
    families: dict[str, Callable[[int], nx.Graph]] = {
        "Watts-Strogatz": lambda seed: nx.connected_watts_strogatz_graph(200, 6, 0.03, seed=seed),
        "geometric": lambda seed: geometric(200, seed),
    }
    readings = np.random.default_rng(7).standard_normal(200)
    for name, draw in families.items():
        for kind, f, matrix_of in (
            ("equal shares", starling.design(draw), lambda graph: starling.Network(graph).mixing_matrix()),
            ("Metropolis", starling.design(lambda seed: metropolis(draw(seed)), as_weights=True), metropolis),
        ):
            gains = []
            for matrix in map(matrix_of, map(draw, range(100))):
                x = readings[: matrix.shape[0]]
                gains.append(rounds(plain, matrix.dot, x) / rounds(filtered(f), matrix.dot, x))
            diverged, (least, median, most) = gains.count(0), np.percentile(gains, [0, 50, 100])
            print(
                f"{name}, {kind}: degree {f.degree}, gain {median:.1f} ({least:.1f} to {most:.1f}), "
                f"{diverged} diverged"
            )
            yield diverged <= 2 and median >= 4


def rounding() -> Targets:
    print("\nThe error that repeated apply ends at, for readings between 0 and 1")
    for seed, nodes in enumerate([1000, 1000, 2000, 3000, 5000] * 4, 1):
        network = starling.Network(geometric(nodes, seed))
        f, degrees = starling.design(network, mode="weighted"), network.adjacency().sum(axis=0)
        mix, x = network.mixing_matrix("weighted").dot, np.random.default_rng(seed).random(len(degrees))
        truth = degrees @ x / degrees.sum()
        for _ in range(3 * round(f.evidence["rounds"] / f.degree)):
            x = f.apply(mix, x)
        error, gain = np.abs(x - truth).max(), f.details["design"]["rounding_gain"]
        print(
            f"{nodes} nodes, seed {seed}: degree {f.degree}, rounding gain {gain:.0e}, error {error:.0e}",
            flush=True,
        )
        yield error <= 1e-10


def main() -> int:
    logging.getLogger("starling").setLevel(logging.ERROR)
    parts = {part.__name__: part for part in (weights, failures, samplers, rounding)}
    missed = [name for name in sys.argv[1:] or parts if not all(list(parts[name]()))]
    print(f"\nMissed a target: {', '.join(missed)}" if missed else "\nAll targets met")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
