"""Averaging across a directed network without a coordinator.

>>> f = starling.design(graph)                       # a NetworkX graph, a matrix, a model or a path
>>> x = f.apply(mix, x)                              # in place of f.degree steps of x = mix(x)
>>> f = starling.tune(mix, nodes)                    # or from calls of your own step
>>> starling.simulate(graph, values, filter=f).rounds
"""

from ._design import Comparison, Density, Design, Inspection, compare, density, design, inspect
from ._filter import Filter
from ._models import BlockModel, Field
from ._native import __version__
from ._network import Network
from ._node import Node
from ._period import TimedResult
from ._results import Result
from ._simulation import Simulation, simulate
from ._tuning import Tuned, tune

__all__ = [
    "BlockModel",
    "Comparison",
    "Density",
    "Design",
    "Field",
    "Filter",
    "Inspection",
    "Network",
    "Node",
    "Result",
    "Simulation",
    "TimedResult",
    "Tuned",
    "__version__",
    "compare",
    "density",
    "design",
    "inspect",
    "simulate",
    "tune",
]
