"""Polynomial filters, and their use with the caller's own mixing step."""

from __future__ import annotations

import itertools
import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._calls import Floats, Path, path_bytes, real_array

Mode = Literal["exact", "weighted"]
State = TypeVar("State")
_Mix = Callable[[Any], Any]

#: Up to this, the product of the factors comes within about 1e-12 of the limit, relative to its size.
_HARMLESS_ROUNDING_GAIN = 1e4


class Filter:
    """A polynomial p with p(1) = 1. Every `degree` rounds, the state x becomes p(W) x."""

    def __init__(self, coefficients: ArrayLike = (0, 1)) -> None:
        """The filter with these coefficients, lowest power first. The default is the plain iteration."""
        numbers = real_array(coefficients, "coefficients")
        if numbers.ndim != 1:
            raise ValueError("coefficients must be one list of numbers")
        self._filter = _native.Filter.from_coefficients(numbers.tolist())

    @staticmethod
    def _wrap(native: _native.Filter) -> Filter:
        wrapped = Filter.__new__(Filter)
        wrapped._filter = native
        return wrapped

    @staticmethod
    def from_roots(roots: Iterable[complex]) -> Filter:
        """The product of (λ − r)/(1 − r), in this order. Complex roots come in conjugate pairs."""
        listed = [complex(root) for root in roots]
        if Counter(r for r in listed if r.imag > 0) != Counter(r.conjugate() for r in listed if r.imag < 0):
            raise ValueError("each complex root needs its conjugate")
        return Filter._wrap(_native.Filter.from_roots([root for root in listed if not root.imag < 0]))

    @staticmethod
    def load(path: Path) -> Filter:
        """Reads a filter file."""
        return Filter._wrap(_native.Filter.read(path_bytes(path)))

    def save(self, path: Path) -> None:
        """Writes the filter file that the programs read."""
        _native.write_file(path_bytes(path), self._filter.to_json())

    @property
    def degree(self) -> int:
        return len(self._filter.coefficients) - 1

    @property
    def coefficients(self) -> Floats:
        """a₀ … a_d, lowest power first. At high degree they lose digits, which the roots do not."""
        return np.array(self._filter.coefficients)

    @property
    def roots(self) -> NDArray[np.complex128]:
        """All the roots, conjugates included, in the order in which they are applied."""
        if self.recurrence is not None:
            return _recurrence_roots(*self.recurrence)
        if not self._filter.roots:
            return np.roots(self.coefficients[::-1]).astype(np.complex128)
        pairs = ((root, root.conjugate()) if root.imag else (root,) for root in self._filter.roots)
        return np.array(list(itertools.chain.from_iterable(pairs)))

    @property
    def recurrence(self) -> tuple[float, list[float]] | None:
        """β and c₀ … c_d, for a filter Σ cₖvₖ with v₀ = x, v₁ = W v₀ and vₖ₊₁ = (1 + β) W vₖ − β vₖ₋₁."""
        return self._filter.recurrence

    @property
    def as_weights(self) -> bool:
        """Whether it was made for your own weights or step. Starling's nodes then refuse it."""
        return self._filter.as_weights

    @property
    def mode(self) -> Mode | None:
        """The average that the filter was made for. None if it serves for either."""
        return self._filter.mode

    @property
    def alpha(self) -> float:
        """The step α that is part of W."""
        return self._filter.alpha

    @property
    def predicted_rate(self) -> float | None:
        """The expected change of ln(error) in a round."""
        return self._filter.predicted_rate

    @property
    def details(self) -> Mapping[str, Any]:
        """The fields of the filter's file."""
        fields: dict[str, Any] = json.loads(self._filter.to_json())
        return fields

    def apply(self, mix: Callable[[State], State], x: State) -> State:
        """p(W) x, where mix(v) is W v, for the W that the filter was made for.

        `mix` is called exactly `degree` times. It may overwrite its argument, which is never `x` itself. The
        state needs only `+`, `-` and multiplication by a float.
        """
        filtered: State = (
            _by_changes(self._filter.roots, mix, x) if self._magnifies_rounding else self._run(mix, x)
        )
        return filtered

    def __call__(self, eigenvalue: ArrayLike) -> Any:
        """p(λ), at one point or at each of an array."""
        points = np.asarray(eigenvalue)
        return self._run(lambda v: points * v, np.ones(points.shape))

    def _run(self, mix: _Mix, x: Any) -> Any:
        if self.recurrence is not None:
            return _by_recurrence(*self.recurrence, mix, x)
        if self._filter.roots:
            return _by_factors(self._filter.roots, mix, x)
        return _by_horner(self._filter.coefficients, mix, x)

    @cached_property
    def _magnifies_rounding(self) -> bool:
        return self._filter.rounding_gain() > _HARMLESS_ROUNDING_GAIN

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Filter):
            return NotImplemented
        return self._filter.to_json() == other._filter.to_json()

    def __hash__(self) -> int:
        return hash(tuple(self._filter.coefficients))

    def __repr__(self) -> str:
        mode = ", for given weights" if self.as_weights else f", {self.mode} mode" if self.mode else ""
        rate = f", rate {self.predicted_rate:.4g} a round" if self.predicted_rate else ""
        return f"<Filter of degree {self.degree}{mode}{rate}>"


def _plus_change(mix: _Mix, state: Any, v: Any) -> Any:
    """state + (W − I) v"""
    rest = state - v
    return rest + mix(v)


def _factor_input(root: complex, mix: _Mix, state: Any) -> Any:
    """The v for which the root's factor takes the state to state + (W − I) v.

    With θ = 1 − r, a real root's factor is I + (W − I)/θ, and a conjugate pair's is
    I + (W − I)(W − I + 2 Re θ)/|θ|².
    """
    gap = 1 - root.real
    if root.imag == 0:
        return state * (1 / gap)
    gain = 1 / (gap * gap + root.imag * root.imag)
    return mix(state * gain) + state * (gain * (2 * gap - 1))


def _by_factors(roots: list[complex], mix: _Mix, state: Any) -> Any:
    for root in roots:
        state = _plus_change(mix, state, _factor_input(root, mix, state))
    return state


def _by_changes(roots: list[complex], mix: _Mix, x: Any) -> Any:
    """The same product, run on (W − I) x, whose rounding errors shrink with it. It needs one fixed W."""
    nothing = x * 0.0
    change, total = _plus_change(mix, nothing, x * 1.0), nothing
    for place, root in enumerate(roots, 1):
        step = _factor_input(root, mix, change)
        total = total + step
        if place < len(roots):
            change = _plus_change(mix, change, step)
    return x + total


def _by_horner(coefficients: list[float], mix: _Mix, x: Any) -> Any:
    """p(λ) = 1 + (λ − 1) q(λ) with q_k = a_{k+1} + … + a_d, and q(W) x by Horner's rule."""
    tails = list(itertools.accumulate(coefficients[:0:-1]))
    partial = x * tails[0]
    for tail in tails[1:]:
        partial = mix(partial) + x * tail
    return _plus_change(mix, x, partial)


def _by_recurrence(beta: float, weights: list[float], mix: _Mix, x: Any) -> Any:
    """x + Σ cₖ(vₖ − x), which leaves a constant alone however the weights' sum was rounded."""
    older, newer = x, mix(x * 1.0) * 1.0  # mix may reuse the memory of its result
    total = (newer - x) * weights[1]
    for weight in weights[2:]:
        older, newer = newer, older + (mix(newer * 1.0) - older) * (1 + beta)
        total = total + (newer - x) * weight
    return x + total


def _recurrence_roots(beta: float, weights: list[float]) -> NDArray[np.complex128]:
    """The eigenvalues of multiplication by λ in the basis of the vₖ, where Σ cₖvₖ = 0."""
    kept = np.trim_zeros(np.array(weights), "b")
    degree = len(kept) - 1
    times = (np.eye(degree, degree + 1, 1) + beta * np.eye(degree, degree + 1, -1)) / (1 + beta)
    times[:1, 1:2] = 1
    return np.linalg.eigvals(times[:, :-1] - np.outer(times[:, -1], kept[:-1] / kept[-1])).astype(
        np.complex128
    )
