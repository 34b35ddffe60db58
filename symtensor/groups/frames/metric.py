"""The metrics that a set of rotations preserves.

A closed form must not depend on a measured length or angle. So it is worked out for two unrelated
rational metrics that obey the symmetry, and it counts only where both give the same answer.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from symtensor.exact import matrices, sparse
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import Matrix
from symtensor.exact.surds import Surd, sqrt
from symtensor.exact.whole_rows import made_whole, whole_null_space

ANGLE_TOLERANCE = 0.01  # degrees: a cell angle this close to a special one is taken as exact
NOMINAL_LENGTH = 10.0  # Angstrom: the cell edge of a bare group, which gives a tolerance its meaning

_PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
_COLUMN = {pair: n for n, (i, j) in enumerate(_PAIRS) for pair in ((i, j), (j, i))}
_SQUARED_COSINES = {30: Fraction(3, 4), 45: Fraction(1, 2), 60: Fraction(1, 4), 90: Fraction(0)}
_NUDGES = ((101, 211, 307, 401, 503, 601), (709, 131, 811, 283, 937, 419))
_CUBIC = ((2, 0, 0), (0, 2, 0), (0, 0, 2))  # Metrics, doubled to make them whole.
_HEXAGONAL = ((2, -1, 0), (-1, 2, 0), (0, 0, 2))
_THREEFOLD, _FOURFOLD = ((0, -1, 0), (1, -1, 0), (0, 0, 1)), ((0, -1, 0), (1, 0, 0), (0, 0, 1))
_UNIT_ROWS = {*matrices.IDENTITY, *matrices.INVERSION}
_TWOFOLDS = ((1, 0, 0), (0, -1, 0), (0, 0, -1)), ((-1, 0, 0), (0, -1, 0), (0, 0, 1))


def conventional_metric(rotations: Collection[Matrix]) -> Matrix | None:
    """Give the cubic or the hexagonal metric, if the rotations fix the angles of the cell to its own.

    Every other metric that they preserve then differs by a stretch that commutes with them. So in the
    crystal frame they have the same matrices, and one sample is enough.
    """

    def has(rotation: Matrix) -> bool:
        return rotation in rotations or matrices.scaled(rotation, -1) in rotations

    if _THREEFOLD in rotations:
        return _HEXAGONAL if {(x[2], y[2], z[0], z[1]) for x, y, z in rotations} == {(0, 0, 0, 0)} else None
    has_right_angles = all(map(has, _TWOFOLDS)) or has(_FOURFOLD)
    # In a supercell that it does not keep, a rotation can exchange two axes with factors such as 2 and 1/2.
    return _CUBIC if has_right_angles and all(map(_UNIT_ROWS.issuperset, rotations)) else None


def nominal_lattice(metric: Matrix) -> Floats:
    """Rows a, b, c for a bare group that keeps the cubic or the hexagonal metric."""
    edge, cosine = NOMINAL_LENGTH, metric[0][1] / 2
    return np.array(
        [[edge, 0.0, 0.0], [edge * cosine, edge * math.sqrt(1 - cosine**2), 0.0], [0.0, 0.0, edge]]
    )


def _kept_lattice(generators: Sequence[Matrix]) -> Floats | None:
    """Rows a, b, c for a bare group: cubic, or hexagonal if it needs that; None if it keeps neither."""
    for metric in (_CUBIC, _HEXAGONAL):
        if all(matrices.product(matrices.transpose(r), metric, r) == metric for r in generators):
            return nominal_lattice(metric)
    return None


def averaged_lattice(
    lattice: Floats | None, rotations: Iterable[Matrix], generators: Sequence[Matrix] | None = None
) -> Floats:
    """Rows a, b, c in the crystal frame, with the metric averaged over a group of rotations.

    A bare group has no lattice and gets a nominal one, for which its generators are enough.
    """
    every = list(rotations)
    nominal = _kept_lattice(every if generators is None else generators) if lattice is None else None
    if nominal is not None:
        return nominal
    stack = np.array(every, dtype=float)
    metric = np.eye(3) if lattice is None else lattice @ lattice.T
    rows = np.linalg.cholesky((stack.transpose(0, 2, 1) @ metric @ stack).mean(axis=0))
    return NOMINAL_LENGTH * rows if lattice is None else rows * [1, np.sign(np.linalg.det(lattice)), 1]


def sample_metrics(generators: Sequence[Matrix], lattice: Floats, special_angles: bool) -> list[Matrix]:
    """Two generic integer metrics near the lattice's that the generators preserve; none if there is none.

    With `special_angles`, cell angles of 90 degrees and multiples of 30 or 45 are kept too.
    """
    measured = lattice @ lattice.T
    conditions = [row for rotation in generators for row in _invariance(rotation)]
    if special_angles:
        conditions += _angle_conditions(measured)
    free = whole_null_space(map(made_whole, conditions), len(_PAIRS))
    # The trace of the inverse bounds the smallest eigenvalue, which must dwarf the nudges.
    g = measured.tolist()
    unit = 1e7 * sum(g[i][i] * g[j][j] - g[i][j] ** 2 for i, j in _PAIRS[3:]) / matrices.determinant(g)
    near = [round(unit * measured.item(_PAIRS[min(row)])) for row in free]
    samples: list[Matrix] = []
    for nudges in _NUDGES:
        entries = made_whole(sparse.combine({n: x + nudges[n] for n, x in enumerate(near)}, free))
        aa, bb, cc, ab, ac, bc = (entries.get(column, 0) for column in range(len(_PAIRS)))
        metric = (aa, ab, ac), (ab, bb, bc), (ac, bc, cc)
        if min(aa, aa * bb - ab * ab, matrices.determinant(metric)) <= 0:
            return []
        samples.append(metric)
    return samples


def _invariance(rotation: Matrix) -> Iterator[sparse.Row]:
    """R^T G R = G, as conditions on the six entries of G."""
    columns = matrices.transpose(rotation)
    for column, (i, j) in enumerate(_PAIRS):
        (a, b, c), (x, y, z) = columns[i], columns[j]
        row = [a * x, b * y, c * z, a * y + b * x, a * z + c * x, b * z + c * y]
        row[column] -= 1
        if any(row):
            yield {other: value for other, value in enumerate(row) if value}


def _angle_conditions(measured: Floats) -> Iterator[sparse.Row]:
    for i, j in _PAIRS[3:]:
        cosine = measured[i, j] / math.sqrt(measured[i, i] * measured[j, j])
        acute = math.degrees(math.acos(abs(cosine)))
        squared_cosine = _SQUARED_COSINES.get(round(acute))
        if squared_cosine is None or abs(acute - round(acute)) > ANGLE_TOLERANCE:
            continue
        if not squared_cosine:
            yield {_COLUMN[i, j]: 1}
            continue
        # An oblique angle matters only where a rotation also ties the two lengths to a simple ratio.
        measured_ratio = measured[j, j] / measured[i, i]
        ratio = Fraction(measured_ratio).limit_denominator(64)
        projection = sqrt(ratio * squared_cosine)
        if not isinstance(projection, Surd) and math.isclose(ratio, measured_ratio, rel_tol=1e-3):
            yield {_COLUMN[j, j]: 1, _COLUMN[i, i]: -ratio}
            yield {_COLUMN[i, j]: 1, _COLUMN[i, i]: projection if cosine < 0 else -projection}
