"""Which polynomials still differ when the vectors of the order parameter have fixed lengths and angles.

The vectors are then columns of a rotation, or of its negative. Polynomials are compared by their values at
many such points, in exact arithmetic modulo a prime.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

import numpy as np

from symtensor.exact.floats import Ints
from symtensor.exact.residues import Residues, independent_rows
from symtensor.exact.sparse import Row
from symtensor.models.landau.engine import monomials

_FIRST_POINTS, _SPARE_POINTS = 24, 4


def _point(chooser: random.Random, prime: int) -> list[int]:
    """The columns of a rotation from a random quaternion, with a random sign."""
    w, x, y, z = (chooser.randrange(1, prime) for _ in range(4))
    scale = chooser.choice((1, -1)) * pow(w * w + x * x + y * y + z * z, -1, prime)
    columns = (
        (w * w + x * x - y * y - z * z, 2 * (x * y + w * z), 2 * (x * z - w * y)),
        (2 * (x * y - w * z), w * w - x * x + y * y - z * z, 2 * (y * z + w * x)),
        (2 * (x * z + w * y), 2 * (y * z - w * x), w * w - x * x - y * y + z * z),
    )
    return [entry * scale % prime for column in columns for entry in column]


def _monomial_values(points: Ints, degree: int, prime: int) -> Ints:
    counts = monomials(len(points), degree)
    values = np.outer(list(counts.values()), np.ones(points.shape[1], dtype=np.int64)) % prime
    for factor in np.array(list(counts), dtype=np.intp).T:
        values = values * points[factor] % prime
    return values


def _values(
    rows: Sequence[tuple[int, Row]], variables: int, components: int, count: int, residues: Residues
) -> Ints:
    """At each point, a random combination of the components of each row."""
    chooser, prime = random.Random(count), residues.prime
    points = np.array([_point(chooser, prime)[:variables] for _ in range(count)]).T
    weights = np.array([[chooser.randrange(prime) for _ in range(count)] for _ in range(components)])
    tables = {degree: _monomial_values(points, degree, prime) for degree in {degree for degree, _ in rows}}
    found = np.zeros((len(rows), count), dtype=np.int64)
    for n, (degree, row) in enumerate(rows):
        component, monomial = np.divmod(list(row), len(tables[degree]))
        entries = np.array([[residues.of(x)] for x in row.values()])
        found[n] = (weights[component] * tables[degree][monomial] % prime * entries % prime).sum(axis=0)
    return found


def new_at_fixed_length(rows: Sequence[tuple[int, Row]], variables: int, components: int) -> list[int]:
    """Of rows with their degrees, the numbers of those that are no combination of earlier ones."""
    if not rows:
        return []
    residues, count = Residues({x for _, row in rows for x in row.values()}), _FIRST_POINTS
    while True:
        found = independent_rows(_values(rows, variables, components, count, residues), residues.prime)
        if len(found) + _SPARE_POINTS <= count:
            return found
        count *= 3
