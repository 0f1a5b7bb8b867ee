"""Metropolis weights on a small world, where each link is down in a tenth of the rounds."""

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import starling

NODES, FAILURE, TOLERANCE = 200, 0.1, 1e-6
Floats = NDArray[np.float64]

graph = nx.connected_watts_strogatz_graph(NODES, 6, 0.03, seed=1)
a, b = np.array(graph.edges).T
degrees = np.bincount(np.r_[a, b])
weights = 1 / (1 + np.maximum(degrees[a], degrees[b]))
random = np.random.default_rng(1)


def mix(v: Floats) -> Floats:
    """One round. A link that is down moves nothing either way, which keeps the mean."""
    flow = weights * (v[b] - v[a]) * (random.random(len(weights)) >= FAILURE)
    return v + np.bincount(a, flow, NODES) - np.bincount(b, flow, NODES)


readings = random.random(NODES)
tuned = starling.tune(mix, NODES)
print(tuned)
for name, f in (("no filter", starling.Filter()), ("tuned", tuned)):
    x, rounds = readings, 0
    while np.abs(x - readings.mean()).max() > TOLERANCE:
        x = f.apply(mix, x)
        rounds += f.degree
    print(f"{name}: every node is within {TOLERANCE:g} of the mean after {rounds} rounds")
