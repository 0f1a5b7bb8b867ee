"""What a researcher would write instead of a filter. Each method yields its state after every round."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

import starling

Floats = NDArray[np.float64]
Mix = Callable[[Floats], Floats]
Method = Callable[[Mix, Floats], Iterator[Floats]]


def filtered(f: starling.Filter) -> Method:
    """Within a period the state is of no use, so it stays as it was."""

    def run(mix: Mix, x: Floats) -> Iterator[Floats]:
        while True:
            yield from [x] * (f.degree - 1)
            x = f.apply(mix, x)
            yield x

    return run


def plain(mix: Mix, x: Floats) -> Iterator[Floats]:
    while True:
        x = mix(x)
        yield x


def chebyshev(low: float, high: float) -> Method:
    """The semi-iteration for eigenvalues other than 1 between `low` and `high`."""
    centre, radius = (low + high) / 2, (high - low) / (2 - low - high)

    def run(mix: Mix, x: Floats) -> Iterator[Floats]:
        older, share, omega = x, 1.0, 2.0
        while True:
            older, x = x, older + share * ((mix(x) - centre * x) / (1 - centre) - older)
            share = omega = 1 / (1 - radius**2 * omega / 4)
            yield x

    return run


def heavy_ball(low: float, high: float) -> Method:
    """Polyak's best step and momentum for the same interval."""
    steep, flat = math.sqrt(1 - low), math.sqrt(1 - high)
    step, momentum = 4 / (steep + flat) ** 2, ((steep - flat) / (steep + flat)) ** 2

    def run(mix: Mix, x: Floats) -> Iterator[Floats]:
        older = x
        while True:
            older, x = x, x + step * (mix(x) - x) + momentum * (x - older)
            yield x

    return run


def rounds(method: Method, mix: Mix, readings: Floats, shrink: float = 1e-6, most: int = 100_000) -> float:
    """Until the norm of the estimates' error has shrunk that much; infinite if it diverges.

    A column of ones is mixed alongside and divided by. That is push-sum, and harmless for other weights.
    """
    start = np.column_stack([readings, np.ones(len(readings))])
    goal = shrink * np.linalg.norm(readings - readings.mean())
    for count, state in enumerate(method(mix, start), 1):
        if count > most or not np.abs(state).max() < 1e9:
            break
        with np.errstate(divide="ignore", invalid="ignore"):
            if np.linalg.norm(state[:, 0] / state[:, 1] - readings.mean()) <= goal:
                return count
    return math.inf
