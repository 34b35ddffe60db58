"""Stevens operators: as polynomials, in Wybourne's normalisation, and as matrices on a multiplet.

O_k^q is the operator equivalent of r^k P_k^q(cos theta) cos(q phi), or sin(|q| phi) for q < 0, scaled so that
its factor in z and r has coprime whole coefficients. With Racah's C_q^k, and for q > 0,

    lambda_kq O_k^q = C_-q^k + (-1)^q C_q^k,    lambda_kq O_k^-q = i [C_-q^k - (-1)^q C_q^k].
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

from symtensor.exact import sparse
from symtensor.exact.matrices import Matrix
from symtensor.exact.numbers import Number, reciprocal
from symtensor.exact.sparse import Row
from symtensor.exact.surds import Rational, simplest, sqrt
from symtensor.multipoles.harmonics import harmonic, orders
from symtensor.representations.angular_momentum import raising
from symtensor.representations.powers import orderings
from symtensor.tensors.components import components
from symtensor.tensors.jahn import JahnSymbol
from symtensor.tensors.jahn_reading import parse_jahn
from symtensor.tensors.representation import linear_action

RANKS = (2, 4, 6)


class Operator(NamedTuple):
    k: int
    q: int

    @property
    def label(self) -> str:
        """43, or 4m3 for q = -3."""
        return f"{self.k}{'m' if self.q < 0 else ''}{abs(self.q)}"


OPERATORS = tuple(Operator(k, q) for k in RANKS for q in orders(k))


@cache
def trace_free(rank: int) -> JahnSymbol:
    return parse_jahn(f"<V{rank}>")


@cache
def _polynomial(operator: Operator) -> dict[str, int]:
    """A harmonic has coprime coefficients, while Stevens keeps the factor of 2xy = Im (x + iy)^2."""
    k, q = operator
    factor = math.gcd(*(math.comb(-q, n) for n in range(1, 1 - q, 2))) or 1
    return (harmonic(k, q) * factor).by_index()


@cache
def wybourne_ratio(operator: Operator) -> Number:
    """lambda_kq, from the coefficient of x^q z^(k-q) on both sides."""
    k, q = operator.k, abs(operator.q)
    own = _polynomial(Operator(k, q))["x" * q + "z" * (k - q)]
    root = sqrt(Fraction(math.factorial(k + q), math.factorial(k - q)))
    return root * Fraction(2 if q else 1, 2**q * math.factorial(q) * own)


def wybourne_factor(operator: Operator) -> Number:
    """B_k^q over theta_k times the real part of Wybourne's parameter; for q < 0, its imaginary part."""
    return wybourne_ratio(operator) * (-1) ** (abs(operator.q) + (operator.q < 0))


@cache
def _as_tensor(operator: Operator) -> tuple[Row, Row]:
    """Its symmetric tensor, and the weights that take its coefficient out of any trace-free one."""
    columns, polynomial = components(trace_free(operator.k).tree), _polynomial(operator)
    tensor = {columns.index(m): Fraction(x, orderings(m)) for m, x in polynomial.items()}
    norm = sum(Fraction(x * x, orderings(m)) for m, x in polynomial.items())
    return tensor, {columns.index(m): x / norm for m, x in polynomial.items()}


def coefficients(rank: int, tensor: Row) -> Row:
    """A trace-free tensor as a row over `OPERATORS`."""
    found = {
        n: sum(x * tensor[column] for column, x in _as_tensor(operator)[1].items() if column in tensor)
        for n, operator in enumerate(OPERATORS)
        if operator.k == rank
    }
    return {n: simplest(x) if isinstance(x, Fraction) else x for n, x in found.items() if x}


@lru_cache(maxsize=256)
def _images(rank: int, rotation: Matrix, is_exact: bool) -> list[Row]:
    """`is_exact` keeps apart two matrices that are equal, where only one holds floats."""
    rows = linear_action(trace_free(rank).tree, rotation, rotation, False)
    return sparse.transposed(rows, len(rows))


def rotated(field: Row, rotation: Matrix) -> Row:
    """A field of one rank after an active rotation, whose matrix may hold floats."""
    rank = OPERATORS[min(field)].k
    tensor = sparse.combine(field, [_as_tensor(operator)[0] for operator in OPERATORS])
    return coefficients(
        rank, sparse.combine(tensor, _images(rank, rotation, not isinstance(rotation[0][0], float)))
    )


@lru_cache(maxsize=32)
def _diagonals(rank: int, j: Rational) -> list[list[Any]]:
    """For q from 0, the entries (n, n + q) of (-1)^q C_q^k, which has no others.

    C_k^k is a multiple of J+^k, and each commutator with J- lowers q.
    """
    steps = [row[n + 1] for n, row in enumerate(raising(j)[:-1])]
    top = sqrt(math.factorial(2 * rank)) * Fraction(1, 2**rank * math.factorial(rank))
    found = [[top * math.prod(steps[n : n + rank]) for n in range(len(steps) + 1 - rank)]]
    for q in range(rank, 0, -1):
        above, scale = found[0], reciprocal(sqrt((rank + q) * (rank - q + 1)))
        after = [*(x * steps[n + q - 1] for n, x in enumerate(above)), 0]
        before = [0, *(steps[n] * x for n, x in enumerate(above))]
        found.insert(0, [(x - y) * scale for x, y in zip(after, before)])
    return found


def matrix_entries(operator: Operator, j: Rational) -> dict[tuple[int, int], Any]:
    """The entries that are not zero, for m = j, ..., -j. For q < 0 each is the imaginary part."""
    k, q = operator
    if k > 2 * j:
        return {}
    entries, scale = {}, reciprocal(wybourne_ratio(operator))
    for n, x in enumerate(_diagonals(k, j)[abs(q)]):
        if x:
            entries[n, n + abs(q)] = x * scale * (-1 if q < 0 else 1)
            entries[n + abs(q), n] = x * scale
    return entries
