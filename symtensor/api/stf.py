"""STF algebra on SymPy arrays.

A symmetric tensor is handled as its polynomial T[I] r^I. A trace is then a Laplacian and a Kronecker
delta a factor r^2, so the work grows with the square of the rank and not as 3^rank.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy

from symtensor.arguments import TensorLike
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.monomials import POSITION
from symtensor.exact.polynomials import Polynomial
from symtensor.multipoles.harmonics import harmonic, r_squared, sphere_mean
from symtensor.representations.powers import orderings
from symtensor.tensors.arrays import MAX_ARRAY_RANK, check_array_rank, full_indices
from symtensor.tensors.derived import CYCLIC
from symtensor.tensors.jahn import MAX_RANK


def _whole(name: str, value: Any, lowest: int, highest: int) -> int:
    if not isinstance(value, (int, sympy.Integer)) or not lowest <= value <= highest:
        raise SymtensorError(f"{name} must be a whole number from {lowest} to {highest}, not {quoted(value)}")
    return int(value)


def projection_coefficient(k: int, n: int) -> sympy.Rational:
    """The paper's a^n_k: the weight of the `n`-fold trace in the STF part of a tensor of rank `k`.

    The Laplacian of r^2n f is 2n (2k - 2n + 1) r^(2n-2) f + r^2n Laplacian(f) when the product has
    degree k, so the sum is trace-free exactly if each term cancels against the one before.

    >>> projection_coefficient(4, 1)
    -6/7
    """
    n = _whole("n", n, 0, _whole("k", k, 0, 10_000) // 2)
    steps = (
        Fraction(-(k - 2 * j + 2) * (k - 2 * j + 1), 2 * j * (2 * k - 2 * j + 1)) for j in range(1, n + 1)
    )
    return sympy.Rational(math.prod(steps))


def embedding_coefficient(k: int, p: int) -> sympy.Rational:
    """The paper's c_{k,p}: the factor with which `p` traces undo the embedding with p deltas at rank `k`.

    One trace turns r^2j times a harmonic of degree l into 2j (2l + 2j + 1) / ((l + 2j)(l + 2j - 1))
    times r^(2j-2) times it.

    >>> embedding_coefficient(2, 1)
    1/3
    """
    l = k - 2 * _whole("p", p, 0, _whole("k", k, 0, 10_000) // 2)
    steps = (Fraction((l + 2 * j) * (l + 2 * j - 1), 2 * j * (2 * l + 2 * j + 1)) for j in range(1, p + 1))
    return sympy.Rational(math.prod(steps))


def _entries(tensor: Any) -> dict[str, Any]:
    """{index: entry}. Text is refused, since SymPy would evaluate it."""
    level = [tensor.tolist() if hasattr(tensor, "tolist") else tensor]
    rank = 0
    while rank <= MAX_ARRAY_RANK and all(
        isinstance(part, (list, tuple)) and len(part) == 3 for part in level
    ):
        level, rank = [entry for part in level for entry in part], rank + 1
    check_array_rank(rank)
    if not all(isinstance(entry, (int, float, Fraction, sympy.Expr)) for entry in level):
        raise SymtensorError(
            f"a tensor has shape 3 x 3 x ... and holds numbers or SymPy expressions; got {quoted(tensor)}"
        )
    return dict(zip(full_indices(rank), (sympy.sympify(entry, strict=True) for entry in level)))


def _array(entries: list[Any], rank: int) -> Any:
    return sympy.ImmutableDenseNDimArray(entries, (3,) * rank) if rank else entries[0]


def _polynomial(tensor: Any) -> tuple[Polynomial, int]:
    entries = _entries(tensor)
    terms: dict[str, list[Any]] = {}
    for index, entry in entries.items():
        terms.setdefault("".join(sorted(index)), []).append(entry)
    sums = ((index, sympy.Add(*parts)) for index, parts in terms.items())
    return Polynomial.from_indices(sums), len(next(iter(entries)))


def _symmetric_array(polynomial: Polynomial, rank: int) -> Any:
    check_array_rank(rank)
    values = {m: sympy.expand(sympy.Rational(1, orderings(m)) * c) for m, c in polynomial.by_index().items()}
    return _array([values.get("".join(sorted(index)), sympy.S.Zero) for index in full_indices(rank)], rank)


def _traced(polynomial: Polynomial, rank: int) -> Polynomial:
    factor = sympy.Rational(1, rank * (rank - 1))
    return Polynomial.sum(polynomial.derivative(x).derivative(x) * factor for x in POSITION.values())


def symmetrize(tensor: TensorLike) -> Any:
    """The mean of a `tensor` over all orders of its indices."""
    return _symmetric_array(*_polynomial(tensor))


def trace(tensor: TensorLike, first: int = 0, second: int = 1) -> Any:
    """The contraction of the indices `first` and `second` of a `tensor`, counted from 0."""
    entries = _entries(tensor)
    rank = len(next(iter(entries)))
    if rank < 2 or _whole("first", first, 0, rank - 1) == _whole("second", second, 0, rank - 1):
        raise SymtensorError(f"a trace needs two different indices; got {first} and {second} at rank {rank}")
    low, high = sorted((first, second))
    sums = [
        sympy.Add(*(entries[rest[:low] + a + rest[low : high - 1] + a + rest[high - 1 :]] for a in "xyz"))
        for rest in full_indices(rank - 2)
    ]
    return _array(sums, rank - 2)


def dual(tensor: TensorLike) -> Any:
    """The dual of a `tensor` T: the toroidal moment of M, and the poloidal moment of that.

    It is tau[I, c] = epsilon[c, a, b] T[I, a, b].

    >>> dual([[0, 1, 0], [0, 0, 0], [0, 0, 0]])
    [0, 0, 1]
    """
    entries = _entries(tensor)
    rank = len(next(iter(entries)))
    if rank < 2:
        raise SymtensorError(f"a dual needs rank 2 or more; this tensor has rank {rank}")
    pairs = itertools.product(full_indices(rank - 2), CYCLIC.values())
    return _array([entries[rest + pair] - entries[rest + pair[::-1]] for rest, pair in pairs], rank - 1)


def project(tensor: TensorLike, l: int | None = None) -> Any:
    """The STF part of rank `l` of a `tensor` of rank k: symmetrise, take (k - l)/2 traces, remove the rest.

    By default l is k.
    """
    polynomial, rank = _polynomial(tensor)
    l = rank if l is None else _whole("l", l, 0, rank)
    if (rank - l) % 2:
        raise SymtensorError(
            f"the symmetric part of rank {rank} has no l = {l}; its toroidal part is in `dual`"
        )
    for current in range(rank, l, -2):
        polynomial = _traced(polynomial, current)
    terms = [polynomial]
    for n in range(1, l // 2 + 1):
        polynomial = _traced(polynomial, l - 2 * n + 2)
        terms.append(polynomial * r_squared(n) * projection_coefficient(l, n))
    return _symmetric_array(Polynomial.sum(terms), l)


def embed(tensor: TensorLike, rank: int) -> Any:
    """An STF `tensor` as part of a symmetric one of a higher `rank`.

    Summed over l, embed(project(T, l), rank) is the symmetric T.
    """
    polynomial, l = _polynomial(tensor)
    if (_whole("rank", rank, l, MAX_RANK) - l) % 2:
        raise SymtensorError(f"rank {l} can be embedded in ranks {l}, {l + 2}, ..., not in {rank}")
    deltas = (rank - l) // 2
    return _symmetric_array(polynomial * r_squared(deltas) * embedding_coefficient(rank, deltas), rank)


def _normalised(l: int, m: int) -> Polynomial:
    polynomial = harmonic(_whole("l", l, 0, MAX_RANK), _whole("m", m, -l, l))
    return polynomial * (1 / sympy.sqrt(4 * sympy.pi * sphere_mean(polynomial * polynomial)))


def solid_harmonic(l: int, m: int) -> Any:
    """The solid harmonic r^l Y_lm of degree `l` and order `m`, as a polynomial in the symbols x, y, z.

    >>> solid_harmonic(2, -2)
    sqrt(15)*x*y/(2*sqrt(pi))
    """
    return sympy.Add(
        *(c * sympy.Mul(*map(sympy.Symbol, monomial)) for monomial, c in _normalised(l, m).by_index().items())
    )


def to_harmonics(tensor: TensorLike) -> dict[int, Any]:
    """The STF part of a `tensor` of rank l as spherical harmonics.

    It is {m: the integral of T[I] n^I Y_lm(n) over the sphere}.
    """
    polynomial, l = _polynomial(tensor)
    means = {m: sphere_mean(polynomial * _normalised(l, m)) for m in range(-l, l + 1)}
    return {m: sympy.expand(4 * sympy.pi * mean) for m, mean in means.items()}


def from_harmonics(l: int, coefficients: Mapping[int, TensorLike]) -> Any:
    """The STF tensor of rank `l` with these `coefficients` by m: the inverse of `to_harmonics`.

    It has T[I] n^I = sum(coefficients[m] Y_lm(n)).
    """
    if not isinstance(coefficients, Mapping) or any("" not in _entries(c) for c in coefficients.values()):
        raise SymtensorError(f"the coefficients are a mapping from m to a number, not {quoted(coefficients)}")
    terms = (_normalised(l, m) * _entries(value)[""] for m, value in coefficients.items())
    return _symmetric_array(Polynomial.sum(terms), _whole("l", l, 0, MAX_RANK))
