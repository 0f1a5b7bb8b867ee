"""Logistic regression by gradient tracking, with three mixing steps to an iteration.

Each node holds a few samples. On a directed graph the method is Push-DIGing (Nedić, Olshevsky and Shi), which
on an undirected one with Metropolis weights is plain gradient tracking. Every method gets its best step size.
"""

import math

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import starling

NODES, SAMPLES, FEATURES, RIDGE, TOLERANCE = 60, 10, 5, 0.1, 1e-6
MOST_ITERATIONS = 2500
Floats = NDArray[np.float64]

random = np.random.default_rng(1)
features = random.standard_normal((NODES, SAMPLES, FEATURES))
labels = np.sign(features @ random.standard_normal(FEATURES) + random.standard_normal((NODES, SAMPLES)))
signed = features * labels[..., None]


def gradients(models: Floats) -> Floats:
    """Each node's own, at its own model."""
    doubt = (1 - np.tanh(np.einsum("nsf,nf->ns", signed, models) / 2)) / 2
    found: Floats = RIDGE * models - np.einsum("nsf,ns->nf", signed, doubt) / SAMPLES
    return found


def central_solution() -> Floats:
    model = np.zeros(FEATURES)
    for _ in range(500):
        model -= gradients(np.tile(model, (NODES, 1))).mean(axis=0)
    return model


def iterations(mixing: Floats, step: float, solution: Floats, most: float) -> float:
    """Until every node has the solution. `mixing` is what the three steps do together."""
    sums, mass = np.zeros((NODES, FEATURES)), np.ones((NODES, 1))
    tracked = last = gradients(sums)
    count = 0
    while count < most and np.abs(sums).max() < 1e6:
        count += 1
        sums, mass = mixing @ sums - step * tracked, mixing @ mass
        new = gradients(sums / mass)
        tracked, last = mixing @ tracked + new - last, new
        if np.abs(sums / mass - solution).max() <= TOLERANCE:
            return count
    return math.inf


def metropolis(graph: nx.Graph) -> Floats:
    links = nx.to_numpy_array(graph)
    matrix: Floats = links / (1 + np.maximum.outer(links.sum(axis=0), links.sum(axis=0)))
    np.fill_diagonal(matrix, 1 - matrix.sum(axis=1))
    return matrix


def one_way_shortcuts() -> Floats:
    """A two-way ring with some one-way links. Each node splits its state among its listeners and itself."""
    hears = nx.to_numpy_array(nx.cycle_graph(NODES)) + np.eye(NODES)
    sources = random.choice(NODES, 15, replace=False)
    hears[(sources + random.integers(2, 6, 15)) % NODES, sources] = 1
    matrix: Floats = hears / hears.sum(axis=0)
    return matrix


def main() -> None:
    solution = central_solution()
    graphs = {
        "undirected": metropolis(nx.connected_watts_strogatz_graph(NODES, 4, 0.05, seed=1)),
        "directed": one_way_shortcuts(),
    }
    for kind, matrix in graphs.items():
        for name, f in {
            "no filter": starling.Filter([0, 0, 0, 1]),
            "any sign": starling.design(matrix, degree=3, as_weights=True),
            "nonnegative": starling.design(matrix, degree=3, as_weights=True, nonnegative=True),
        }.items():
            mixing, fewest = f.apply(matrix.dot, np.eye(NODES)), math.inf
            for step in np.geomspace(1, 0.01, 17):
                count = iterations(mixing, step, solution, min(fewest, MOST_ITERATIONS))
                if count > fewest:
                    break
                fewest = count
            print(f"{kind}, {name}: {fewest if fewest < math.inf else f'over {MOST_ITERATIONS}'} iterations")


if __name__ == "__main__":
    main()
