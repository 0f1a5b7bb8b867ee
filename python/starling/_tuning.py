"""A filter from calls of the caller's own mixing step, which may differ from round to round."""

from __future__ import annotations

import json
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._calls import Floats, logged, real_array
from ._filter import Filter

#: The recurrence's β. A step that is random, or has complex eigenvalues, needs a lower one.
_BETAS = (0.0, 0.3, 0.5, 0.65, 0.8, 0.88, 0.94, 0.97, 1.0)
_DEGREES = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_HIGHEST_DEGREE = 256
#: Each pass probes with what the filter has left of the last, which brings out the slow modes.
_PASSES = 5
#: A run is extrapolated after this many rounds, and counts as diverged once its error has grown this much.
_LONGEST_RUN = 3000
_BLOWN_UP = 1e3
#: The terms of a filter's sum may be this much larger than the state, at a cost of as many digits.
_MOST_ROUNDING_GAIN = 1e4
#: A filter must save this share of the rounds: less could be the luck of the probes.
_LEAST_SAVING = 0.1
#: How far a step may be from keeping a constant or the sum, which allows for single precision.
_SLACK = 1e-5


class Tuned(Filter):
    """A filter together with how it did on probes that had no part in making or choosing it."""

    def __init__(self, native: _native.Filter, notes: list[str]) -> None:
        self._filter = native
        self.notes = logged(notes)

    @property
    def helps(self) -> bool:
        """False if no filter beat the plain iteration, which this filter then is."""
        return bool(self.details["design"]["helps"])

    @property
    def evidence(self) -> Mapping[str, Any]:
        """The mean `rounds` and `plain_rounds` to the tolerance, None for never, over `trials` probes."""
        return dict(self.details["design"]["evidence"])

    @property
    def gain(self) -> float:
        """How many times fewer rounds it took than no filter."""
        plain_rounds = self.evidence["plain_rounds"] or math.inf
        return float(plain_rounds / self.evidence["rounds"]) if self.helps else 1.0

    def __repr__(self) -> str:
        if not self.helps:
            return "<Tuned filter: none helps, so this is the plain iteration>"
        rounds, tolerance = self.evidence["rounds"], self.details["design"]["tolerance"]
        return (
            f"<Tuned filter of degree {self.degree}: {rounds:.0f} rounds to {tolerance:g} on fresh probes, "
            f"a gain of {self.gain:.3g}>"
        )


class _Probing:
    """Fits filters to one step, and runs them on it."""

    def __init__(self, mix: Callable[[Floats], ArrayLike], nodes: int, tolerance: float, seed: int) -> None:
        self._mix, self._nodes, self._tolerance = mix, nodes, tolerance
        self._random = np.random.default_rng(seed)
        self.calls = 0
        probe = self._fresh_probe()
        mixed = [self._step(probe + 1) for _ in range(8)]
        keeps_sums = all(abs(v.mean() - 1) <= _SLACK for v in mixed)
        if not keeps_sums and any(np.abs(self._step(np.ones(nodes)) - 1).max() > _SLACK for _ in mixed):
            raise ValueError("mix keeps neither a constant vector nor the sum, so it is no averaging step")
        self.varies = not all(np.array_equal(v, mixed[0]) for v in mixed)

    def fit(self, beta: float, degree: int) -> Filter:
        """The recurrence that leaves least of the probes, by the nodes' own least squares."""
        gram = _native.Gram(degree)
        probes = [self._fresh_probe() for _ in range(16 if self.varies else 3)]
        weights, sizes = [0.0, 1.0], np.ones(degree + 1)
        for _ in range(_PASSES):
            for place, probe in enumerate(probes):
                self._shift_phase()
                iterates = [probe, self._centred_step(probe)]
                while len(iterates) <= degree:
                    iterates.append((1 + beta) * self._centred_step(iterates[-1]) - beta * iterates[-2])
                    if np.linalg.norm(iterates[-1]) > 1e12:
                        return Filter()
                by_node = np.column_stack(iterates)
                gram.add(by_node)
                sizes = np.maximum(sizes, np.linalg.norm(by_node, axis=0))
                weights = gram.least_squares() or weights
                left = by_node[:, : len(weights)] @ weights
                probes[place] = _unit(left) if np.linalg.norm(left) > 1e-12 else self._fresh_probe()
        if np.abs(weights) @ sizes[: len(weights)] > _MOST_ROUNDING_GAIN:
            return Filter()
        return Filter._wrap(_native.Filter.from_recurrence(beta, weights))

    def rounds(self, candidate: Filter, runs: int, limit: float = math.inf) -> list[float]:
        """For each of some fresh probes, with the last period counted in part. Infinite beyond `limit`."""
        counts: list[float] = []
        while len(counts) < runs and math.inf not in counts:
            counts.append(self._run(candidate, limit))
        return counts

    def _run(self, candidate: Filter, limit: float) -> float:
        self._shift_phase()
        x, degree, goal = self._fresh_probe(), candidate.degree, math.log(self._tolerance)
        errors = [0.0]  # the logarithm, after each period
        while errors[-1] > goal and (len(errors) - 1) * degree < _LONGEST_RUN:
            if errors[-1] > math.log(_BLOWN_UP) or (len(errors) - 1) * degree > limit:
                return math.inf
            x = candidate.apply(self._centred_step, x)
            size = max(float(np.linalg.norm(x)), 1e-300)
            errors.append(errors[-1] + math.log(size))
            x /= size
        span = 1 if errors[-1] <= goal else len(errors) // 2
        slope = (errors[-1] - errors[-1 - span]) / span
        return degree * (len(errors) - 1 + (goal - errors[-1]) / slope) if slope < -1e-9 else math.inf

    def _fresh_probe(self) -> Floats:
        return _unit(self._random.standard_normal(self._nodes))

    def _shift_phase(self) -> None:
        """A periodic step must not always be met at the same place in its period."""
        for _ in range(self._random.integers(3) if self.varies else 0):
            self._step(np.ones(self._nodes))

    def _centred_step(self, v: Floats) -> Floats:
        """Without the mean, what is left is the error, whether the step keeps constants or sums."""
        mixed = self._step(v)
        centred: Floats = mixed - mixed.sum() / self._nodes
        return centred

    def _step(self, v: Floats) -> Floats:
        self.calls += 1
        mixed = real_array(self._mix(v.copy()), "what mix returns").copy()
        if mixed.shape != v.shape:
            raise ValueError(f"mix was given an array of shape {v.shape}, and returned one of {mixed.shape}")
        if not np.isfinite(mixed).all():
            raise ValueError("mix returned a number that is not finite; it must be linear, and take any sign")
        return mixed


def _unit(v: Floats) -> Floats:
    centred = v - v.mean()
    unit: Floats = centred / np.linalg.norm(centred)
    return unit


def _search(probing: _Probing, degrees: tuple[int, ...], plain_rounds: float) -> list[Filter]:
    """Walks downhill over β and the degree. Gives the filters that beat the plain iteration, best first."""
    tried: dict[tuple[int, int], tuple[float, Filter]] = {}

    def cost(place: tuple[int, int]) -> float:
        if place not in tried:
            candidate = probing.fit(_BETAS[place[0]], degrees[place[1]])
            limit = min([plain_rounds, *(2 * rounds for rounds, _ in tried.values())])
            counts = probing.rounds(candidate, 6 if probing.varies else 1, limit)
            # The worst run counts double, and on average half of the last period is wasted.
            tried[place] = float(np.mean([*counts, max(counts)])) + candidate.degree / 2, candidate
        return tried[place][0]

    # A good filter takes about five periods, and some multiple of the root of the plain rounds.
    start = int(np.abs(np.log(degrees) - math.log(min(plain_rounds, 1e4)) / 2 + 0.4).argmin())
    # A step that never settles by itself gives no such hint.
    starts = (start,) if plain_rounds < math.inf else (start, 0)
    best = min(((beta, degree) for degree in starts for beta in (8, 6, 4, 2, 0)), key=cost)
    while True:
        around = [(best[0] + i, best[1] + j) for i, j in ((0, 0), (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1))]
        step = min(((i, j) for i, j in around if 0 <= i < len(_BETAS) and 0 <= j < len(degrees)), key=cost)
        if step == best:
            ranked = sorted(tried.values(), key=operator.itemgetter(0))
            return [found for rounds, found in ranked if rounds < (1 - _LEAST_SAVING) * plain_rounds]
        best = step


def _whole_periods(counts: list[float], degree: int) -> float:
    return float(np.mean(np.ceil(np.array(counts) / degree))) * degree


def tune(
    mix: Callable[[Floats], ArrayLike],
    nodes: int,
    degree: int | None = None,
    *,
    tolerance: float = 1e-6,
    seed: int = 1,
) -> Tuned:
    """Finds a filter from calls of `mix(v)` alone, where v has the shape (nodes,).

    The step must be linear, and keep either constants or the sum. It may be random or periodic. Without
    `degree`, the filter is the one that shrinks the error by `tolerance` in the fewest rounds. If none helps,
    it is the plain iteration.
    """
    if not callable(mix):
        raise TypeError("mix must be a function of a vector, such as W.dot")
    if operator.index(nodes) < 2:
        raise ValueError(f"nodes must be at least 2, not {nodes}")
    if degree is not None and not 1 <= operator.index(degree) <= _HIGHEST_DEGREE:
        raise ValueError(f"degree must be from 1 to {_HIGHEST_DEGREE}, not {degree}")
    if not 0 < tolerance < 1:
        raise ValueError(f"tolerance must be above 0 and below 1, not {tolerance}")

    probing = _Probing(mix, nodes, tolerance, seed)
    plain_rounds = _whole_periods(probing.rounds(Filter(), 5), 1)
    trials = 30 if probing.varies else 5
    chosen, rounds = Filter(), plain_rounds
    for candidate in _search(probing, _DEGREES if degree is None else (degree,), plain_rounds)[:3]:
        fresh = _whole_periods(probing.rounds(candidate, trials, plain_rounds), candidate.degree)
        if fresh < (1 - _LEAST_SAVING) * plain_rounds:
            chosen, rounds = candidate, fresh
            break

    helps = rounds < plain_rounds
    counts = {"rounds": rounds, "plain_rounds": plain_rounds}
    evidence = {key: count if count < math.inf else None for key, count in counts.items()}
    evidence["trials"] = trials if helps else 5
    design = dict(
        method="tuned", helps=helps, seed=int(seed), tolerance=float(tolerance), calls=probing.calls
    )
    fields: dict[str, Any] = {**chosen.details, "design": {**design, "evidence": evidence}}
    if helps:
        fields.update(format_version=3, as_weights=True, predicted_rate=math.log(tolerance) / rounds)
    cause = "saves rounds with" if plain_rounds < math.inf else "brings the nodes to one value with"
    notes = [] if helps else [f"no filter {cause} this step: this is the plain iteration"]
    return Tuned(_native.Filter.parse(json.dumps(fields)), notes)
