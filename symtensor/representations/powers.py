"""Products and powers of sparse matrices, of signed permutations, and of sizes of blocks."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from symtensor.exact import sparse
from symtensor.exact.sparse import Row

# T'[i] = signs[i] * T[sources[i]]
SignedPermutation = tuple[list[int], list[int]]
Item = TypeVar("Item")


def choices(items: Iterable[Item], count: int, antisymmetric: bool) -> Iterator[tuple[Item, ...]]:
    """What each component of a power is made of, in their order."""
    return (itertools.combinations if antisymmetric else itertools.combinations_with_replacement)(
        items, count
    )


@cache
def orderings(factors: Sequence[Hashable]) -> int:
    """In how many distinct orders the factors of a monomial can stand."""
    return math.factorial(len(factors)) // math.prod(map(math.factorial, Counter(factors).values()))


def permutation_sign(values: Sequence[int] | Sequence[str]) -> int:
    """+1 or -1 for an even or odd number of inversions; 0 if a value repeats."""
    if len(set(values)) < len(values):
        return 0
    return (-1) ** sum(a > b for a, b in itertools.combinations(values, 2))  # type: ignore[operator]


def permutation_product(factors: list[SignedPermutation], sign: int) -> SignedPermutation:
    (sources, signs), *others = factors if factors and sign == 1 else [([0], [sign]), *factors]
    for more_sources, more_signs in others:
        size = len(more_sources)
        sources = [i * size + j for i in sources for j in more_sources]
        signs = [s * t for s in signs for t in more_signs]
    return sources, signs


def permutation_power(inner: SignedPermutation, count: int, antisymmetric: bool) -> SignedPermutation:
    sources = inner[0]
    signs = [*map(math.prod, choices(inner[1], count, antisymmetric))]
    if sources == sorted(sources):
        return list(range(len(signs))), signs
    images = list(choices(sources, count, antisymmetric))
    if antisymmetric:
        signs = [sign * permutation_sign(image) for sign, image in zip(signs, images)]
    column = {each: n for n, each in enumerate(choices(range(len(sources)), count, antisymmetric))}
    return [column[tuple(sorted(image))] for image in images], signs


def kronecker(factors: list[list[Row]], sign: int) -> list[Row]:
    rows: list[Row] = factors[0] if factors else [{0: 1}]
    rows = rows if sign == 1 else [sparse.times(row, sign) for row in rows]
    for factor in factors[1:]:
        size = len(factor)
        rows = [
            {i * size + j: x * y for i, x in left.items() for j, y in right.items()}
            for left in rows
            for right in factor
        ]
    return rows


def kronecker_applied(factors: list[list[Row]], values: NDArray[Any]) -> NDArray[Any]:
    """Each row of `values` under the Kronecker product. One factor acts at a time, so it is never made."""
    rotated = values.reshape(len(values), *map(len, factors))
    for rows in factors:
        matrix = np.array(sparse.to_dense(rows, len(rows)), values.dtype)
        rotated = np.tensordot(rotated, matrix, (1, 1))  # The rotated index goes last, so all end in order.
    return rotated.reshape(values.shape)


def symmetric_power(inner: list[Row], count: int) -> list[Row]:
    """Each row is a product of linear forms. A monomial is coded so that multiplying is adding."""
    codes = [(count + 1) ** j for j in range(len(inner))]
    forms = [[(codes[j], x) for j, x in row.items()] for row in inner]
    # (last factor, code of the component, its polynomial), in the order of the components.
    level: list[tuple[int, int, Row]] = [(0, 0, {0: 1})]
    for _ in range(count):
        deeper = []
        for last, code, polynomial in level:
            for i in range(last, len(inner)):
                product: Row = {}
                for step, x in forms[i]:
                    for monomial, y in polynomial.items():
                        product[monomial + step] = product.get(monomial + step, 0) + x * y
                deeper.append((i, code + codes[i], product))
        level = deeper
    column = {code: n for n, (_, code, _) in enumerate(level)}
    return [{column[monomial]: x for monomial, x in polynomial.items() if x} for _, _, polynomial in level]


def wedge_power(inner: list[Row], count: int) -> list[Row]:
    column = {chosen: n for n, chosen in enumerate(choices(range(len(inner)), count, True))}
    rows = []
    for chosen in column:
        wedge: dict[tuple[int, ...], int] = {(): 1}
        for i in chosen:
            longer: dict[tuple[int, ...], int] = {}
            for used, y in wedge.items():
                for j, x in inner[i].items():
                    if j not in used:
                        key = tuple(sorted((*used, j)))
                        longer[key] = longer.get(key, 0) + x * y * (-1) ** sum(k > j for k in used)
            wedge = longer
        rows.append({column[used]: x for used, x in wedge.items() if x})
    return rows


def product_blocks(factors: list[Counter[int]]) -> Counter[int]:
    sizes = Counter({1: 1})
    for factor in factors:
        earlier, sizes = sizes, Counter()
        for (a, m), (b, n) in itertools.product(earlier.items(), factor.items()):
            sizes[a * b] += m * n
    return sizes


def power_blocks(inner: Counter[int], count: int, antisymmetric: bool) -> Counter[int]:
    shift = 0 if antisymmetric else 1
    by_degree = [Counter({1: 1})] + [Counter[int]() for _ in range(count)]
    for size in inner.elements():
        powers = [Counter({math.comb(size + shift * (k - 1), k): 1}) for k in range(count + 1)]
        by_degree = [
            sum((product_blocks([by_degree[degree - k], powers[k]]) for k in range(degree + 1)), Counter())
            for degree in range(count + 1)
        ]
    return by_degree[-1]
