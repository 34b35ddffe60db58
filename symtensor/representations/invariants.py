"""The exact solver: the vectors of a representation that every generator leaves unchanged.

1. Generators that only permute and reverse axes tie components into signed orbits, with no algebra.
2. The others are made integer matrices by stretching each axis by a square root (1, sqrt(3), 1 for a
   hexagonal group), and their conditions on the orbits are reduced in whole numbers, or
   modulo primes where many components mix.
3. The square roots are put back last.

Where no stretching helps (a 12-fold spin rotation, a frame rotated by 15 degrees), step 2 runs on the
exact irrational numbers instead.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.cyclotomics import Cyclotomic
from symtensor.exact.matrices import Matrix
from symtensor.exact.sparse import Row
from symtensor.exact.surds import Surd
from symtensor.exact.whole_rows import whole_null_space
from symtensor.representations.powers import SignedPermutation
from symtensor.representations.products import BlockSizes, Matrices, Representation
from symtensor.representations.stretching import Orbits, integer_matrix, stretch_of, unstretched

# Work is the sum of (number of components that mix)^3. This much takes about half a minute.
MAX_WORK = 3 * 10**7
_COST = {Surd: 10, Cyclotomic: 300}  # of irrational arithmetic, over that of fractions
_RATIONAL_COST = 1 / 20  # Whole numbers are reduced modulo primes.
_STAR_COST = 1 / 16  # The blocks of a star's matrices are sparse.


class TooMuchWork(SymtensorError):
    """Raised before the work starts."""

    @classmethod
    def of(cls, work: float) -> TooMuchWork:
        return cls(f"it needs about {work:.0e} steps and the limit is {MAX_WORK:.0e}")


def invariants(representation: Representation, conditions: Sequence[Row] = ()) -> list[Row]:
    """The reduced echelon basis of the invariants that the rows of `conditions` also annihilate."""
    factors = [*representation.factors()]
    degrees = {factor: factors.count(factor) for factor in factors}
    numbers = range(representation.generator_count)
    mixing = [n for n in numbers if not all(factor.permutes_axes(n) for factor in degrees)]
    permutations = (representation.permutation(n) for n in numbers if n not in mixing)
    orbits = _signed_orbits(representation.size, permutations)
    if not orbits or not (mixing or conditions):
        return orbits

    stretches = {factor: lengths for factor in degrees if (lengths := stretch_of(factor))}
    squares = representation.weights(stretches) if len(stretches) == len(degrees) else None
    rows = None if squares is None else _stretched_conditions(conditions, squares)
    _check_work(representation, mixing, len(orbits), rational=rows is not None)
    if squares is None or rows is None:
        rows = [*conditions, *(row for n in mixing for row in _unmoved(representation.rows(n), 1))]
        solutions = sparse.null_space(_on_orbits(rows, orbits), len(orbits))
        return [dict(sorted(sparse.combine(row, orbits).items())) for row in solutions]

    for n in mixing:
        whole, scale = {}, 1
        for factor, degree in degrees.items():
            whole[factor], denominator = integer_matrix(factor.matrices[n], stretches[factor])
            scale *= denominator**degree
        rows += _unmoved(representation.rows(n, whole), scale)
    solutions = whole_null_space(_on_orbits(rows, orbits), len(orbits))
    return [unstretched(row, orbits, squares) for row in solutions]


def _signed_orbits(size: int, permutations: Iterable[SignedPermutation]) -> Orbits:
    """The orbits of components on which the signs agree; the others vanish."""
    seen = [False] * size
    moves = []
    for sources, signs in permutations:
        if sources == sorted(sources):  # No orbit starts from a component that is its own negative.
            seen = [skipped or sign < 0 for skipped, sign in zip(seen, signs)]
            if all(seen):
                return []
        moves.append((sources, signs))
    orbits = []
    for first in range(size):
        if seen[first]:
            continue
        orbit, pending, consistent = {first: 1}, [first], True
        while pending:
            component = pending.pop()
            seen[component] = True
            for sources, signs in moves:
                source, sign = sources[component], signs[component] * orbit[component]
                if source not in orbit:
                    orbit[source] = sign
                    pending.append(source)
                elif orbit[source] != sign:
                    consistent = False
        if consistent:
            orbits.append(orbit if len(orbit) < 3 else dict(sorted(orbit.items())))
    return orbits


def _stretched_conditions(rows: Sequence[Row], squares: list[int]) -> list[Row] | None:
    """The conditions in whole numbers on the stretched axes, if they have such a form."""
    stretched = []
    for row in rows:
        shared = math.gcd(*(squares[column] for column in row))
        roots = {column: math.isqrt(squares[column] // shared) for column in row}
        if any(type(row[n]) is not int or root**2 * shared != squares[n] for n, root in roots.items()):
            return None
        stretched.append({column: weight * roots[column] for column, weight in row.items()})
    return stretched


def _unmoved(rows: list[Row], scale: int) -> list[Row]:
    """g T - T = 0, from rows of g that are `scale` times too large."""
    for component, row in enumerate(rows):
        row[component] = row.get(component, 0) - scale
    return rows


def _on_orbits(rows: Iterable[Row], orbits: Orbits) -> Iterator[Row]:
    place = {component: (n, sign) for n, orbit in enumerate(orbits) for component, sign in orbit.items()}
    for row in rows:
        folded: Row = {}
        for component in row.keys() & place.keys():
            n, sign = place[component]
            folded[n] = folded.get(n, 0) + sign * row[component]
        if folded := {n: value for n, value in folded.items() if value}:
            yield folded


def _check_work(representation: Representation, mixing: list[int], unknowns: int, rational: bool) -> None:
    used = {factor: [factor.matrices[n] for n in mixing] for factor in representation.factors()}
    entries = (x for matrices in used.values() for matrix in matrices for row in matrix for x in row)
    arithmetic = _RATIONAL_COST if rational else max((_COST.get(type(x), 1) for x in entries), default=1)
    size = representation.size
    sparseness = _STAR_COST if any(factor.arms for factor in used) else 1
    cost = arithmetic * sparseness * len(mixing) * (unknowns / size) ** 2
    if size**3 * cost <= MAX_WORK:
        return
    blocks = representation.blocks({factor: _mixed_axes(factor, used[factor]) for factor in used})
    work = cost * sum(count * block**3 for block, count in blocks.items())
    if work > MAX_WORK:
        raise TooMuchWork.of(work)


def _mixed_axes(factor: Matrices, matrices: list[Matrix]) -> BlockSizes:
    """The sizes of the sets of axes that some of a factor's matrices mix."""
    blocks: list[set[int]] = []
    for matrix in matrices:
        for i, row in enumerate(matrix):
            joined = {i, *(j for j, entry in enumerate(row) if entry)}
            joined.update(*(block for block in blocks if block & joined))
            blocks = [*(block for block in blocks if not block & joined), joined]
    if factor.arms and max(map(len, blocks), default=0) > (size := factor.dimension // factor.arms):
        return Counter({size: factor.arms})
    return Counter(map(len, blocks))
